"""Keeps an import that version 1 documented. The code is in `hand_methods`."""
