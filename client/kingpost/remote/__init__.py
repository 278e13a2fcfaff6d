"""The client of a running service. Its public names are in `kingpost`."""
