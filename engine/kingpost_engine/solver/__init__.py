"""The direct stiffness method. `linear.solve_linear` is the outline."""
