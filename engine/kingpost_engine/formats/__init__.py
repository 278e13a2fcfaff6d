"""Reading the files that people bring, and writing those that they take away.

Each format's library is loaded only when a file in that format is read or written.
"""

from kingpost_engine.formats.model_file import Format, InexpressibleError, ModelFile, Written
from kingpost_engine.formats.models import read_model, workbook_template, write_model
from kingpost_engine.formats.result_spreadsheets import RESULT_TABLES, write_results_csv, write_results_xlsx

__all__ = [
    "RESULT_TABLES",
    "Format",
    "InexpressibleError",
    "ModelFile",
    "Written",
    "read_model",
    "workbook_template",
    "write_model",
    "write_results_csv",
    "write_results_xlsx",
]
