"""Standard Webhooks, delivered at least once."""
