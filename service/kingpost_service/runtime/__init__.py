"""What one API process keeps between requests: its socket, connections, caches and pools."""
