"""Reading and writing files: models in each format, tables of input, and results as spreadsheets.

`registry` lists the formats of a model, and each has a module or folder of its own: `json_text`, `yaml_text`,
`workbook` and `saf`. `model_file` holds what their readers and writers take and return, and `shared` holds the code
that they have in common. A format's library is loaded only when a file in that format is read or written.
"""

from kingpost_engine.formats.model_file import InexpressibleError, ModelFile, Written
from kingpost_engine.formats.registry import Format, read_model, workbook_template, write_model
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
