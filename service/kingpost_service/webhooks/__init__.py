"""The routes for webhook secrets and deliveries. The worker sends the events."""
