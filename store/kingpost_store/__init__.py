"""What the API and the workers share: settings, tables, every change of state, and the Redis doorbell."""
