"""Networks of queues with a product form."""
