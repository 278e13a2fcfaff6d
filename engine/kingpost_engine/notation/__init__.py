"""Numbers as people write them: quantities with units, and expressions of parameters."""
