"""What the grading routes do, apart from HTTP."""
