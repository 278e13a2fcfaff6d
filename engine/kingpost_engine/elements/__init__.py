"""The element families."""
