"""The worker: Celery pools that solve, and beside them the watchdog, the sweeper and the webhook sender."""
