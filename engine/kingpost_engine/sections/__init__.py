"""Cross-sections and their properties."""
