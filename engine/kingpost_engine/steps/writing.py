"""The worked solution under its version 1 name. New code takes both functions from `kingpost`."""

from kingpost_engine.hand_methods.html import worked_fragment, worked_page

__all__ = ["worked_fragment", "worked_page"]
