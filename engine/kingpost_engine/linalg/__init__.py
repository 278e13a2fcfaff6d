"""Linear algebra on batches of sparse matrices that share one pattern."""
