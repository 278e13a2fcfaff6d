"""The worker: Celery pools that solve, and beside them the warden, the sweeper and the webhook courier."""
