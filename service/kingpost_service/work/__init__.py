"""What jobs, studies and homework submissions share: reading a request, then submitting, polling and cancelling."""
