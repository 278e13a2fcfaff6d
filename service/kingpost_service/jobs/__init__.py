"""Jobs: one model in, one result out."""
