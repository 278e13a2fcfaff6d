"""Members that take only tension or only compression, and supports that can lift off."""
