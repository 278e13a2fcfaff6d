"""Writes a model as a SAF file."""

from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.formats.model_file import InexpressibleError, ModelToWrite, Written
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.writer.loads import write_loads
from kingpost_engine.formats.saf.writer.rows import SafOutput
from kingpost_engine.formats.saf.writer.structure import write_structure
from kingpost_engine.formats.shared.xlsx.writing import Page, write_pages
from kingpost_engine.pipeline import read_structure

_WRITTEN = (
    *("schema_", "title", "units", "up", "materials", "sections", "nodes", "members", "supports", "constraints"),
    *("load_cases", "combinations"),
)
_LEFT_OUT = {
    "parameters": "expressions are written as their values",
    "analysis": "choose it again in the program that reads the file",
    "output": "ask for it again in the program that reads the file",
    "masses": "they matter only to a modal analysis",
    "gravity": "it matters only to a modal analysis",
}


def write_saf(checked: ModelToWrite) -> Written:
    """Write a model as SAF. Raises `InexpressibleError` with everything that SAF cannot say."""
    model = checked.document.model
    with one_variant():
        output = SafOutput(model, read_structure(checked.document, Findings()))
    output.refuse_others(model, [*_WRITTEN, *_LEFT_OUT], "the model")
    for key in model.model_dump(include=set(_LEFT_OUT), exclude_defaults=True):
        output.warn("left_out", f"SAF has no place for '{key}'; {_LEFT_OUT[key]}", key)
    for collection in ("materials", "sections", "nodes", "members", "load_cases", "combinations"):
        for name in getattr(model, collection):
            if name != name.strip() or not name.isprintable() or (";" in name and collection == "nodes"):
                what = "has outer spaces, a semicolon or a control character"
                output.refuse(f"the id '{name}'", what, collection, name)
    write_structure(output)
    write_loads(output)
    if output.faults:
        raise InexpressibleError.from_faults(output.faults)
    about = {
        "Name": model.title,
        "Source application": "Kingpost",
        "SAF Version": "2.2.0",
        "Global coordinate system": f"{model.up.upper()} vertical",
        "LCS of cross-section": "ZYX",
        "System of units": output.system,
        "National code": "IBC" if output.system == "Imperial" else "EC-Standard-EN",
    }
    pages = [Page("Project", (), [("Name", model.title)]), Page(saf.MODEL, (), list(about.items()))]
    pages += [Page.of_records(sheet, rows) for sheet, rows in output.rows.items() if rows]
    return Written(write_pages(pages), output.warnings)
