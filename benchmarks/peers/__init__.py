"""The benchmark models in other solvers. Neither is a dependency of Kingpost."""
