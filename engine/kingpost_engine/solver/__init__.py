"""The direct stiffness method, for elements of any family. `linear` is the outline, and the place to start."""
