"""What the API and the workers share: settings, the database, every change of state, and the Redis broker."""
