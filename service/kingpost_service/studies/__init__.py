"""Studies: one model and many variants in, a row for each variant out."""
