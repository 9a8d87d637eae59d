"""The expression language: its syntax and arithmetic. It knows nothing of queues."""
