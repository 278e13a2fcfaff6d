"""Kingpost's own workbook: a sheet for each table of the model, with columns that follow its schema."""
