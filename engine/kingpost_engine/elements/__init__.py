"""The element families. `family` is the interface that each one implements, and `registry` lists them."""
