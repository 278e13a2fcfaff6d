"""The checked model, as arrays."""
