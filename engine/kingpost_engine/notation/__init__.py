"""Numbers as people write them: numerals, quantities with units, and expressions of parameters."""
