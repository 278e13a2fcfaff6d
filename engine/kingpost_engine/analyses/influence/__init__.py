"""Influence lines, and trains of loads that move along them."""
