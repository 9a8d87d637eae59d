"""Networks of queues, for one class of customers."""
