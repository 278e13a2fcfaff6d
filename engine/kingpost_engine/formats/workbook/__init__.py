"""Kingpost's own workbook: a sheet for each table of the model, with columns that follow its schema."""

SETTINGS = "Model"
"""The sheet of everything that is not a table."""
SETTINGS_HEADER = ("setting", "value")
NOTE = "#"
"""Begins the name of a sheet, a column or a setting that is for people only."""
