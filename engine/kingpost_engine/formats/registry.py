"""The formats that a model file may have, and the functions that read and write any of them.

To add a format, write its reader (and its writer, if it has one) in a module or folder of its own, and add one entry to
`MODEL_FORMATS`. Name them through `_lazy`, so that the format's libraries load only when it is used.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from kingpost_engine.findings import join_names
from kingpost_engine.formats.model_file import InputFile, ModelFile, ModelToWrite, Written
from kingpost_engine.formats.shared import xlsx


class ModelFormat(NamedTuple):
    """One format of model file: what it is called, and how it is recognised, read and written."""

    name: str
    """As in `--to`, in `?to=` and in `ModelFile.format`."""
    title: str
    """As in a menu."""
    extensions: tuple[str, ...]
    """In lower case, with the usual one first."""
    media_type: str
    recognises: Callable[[InputFile], bool]
    read: Callable[[InputFile], ModelFile]
    write: Callable[[ModelToWrite], Written] | None = None


def _lazy(function: str) -> Callable[..., Any]:
    """Return a stand-in for "module:function" in this package, which imports the module when it is first called."""
    return lambda *arguments: resolve_name(f"{__package__}.{function}")(*arguments)


def _is_yaml(file: InputFile) -> bool:
    """Text that begins with a bracket or with // is taken for JSON, unless the file is named as YAML."""
    return file.head[:1] not in ("", "{", "[", "/") or format_of_file_name(file.name) == "yaml"


# A file goes to the LAST entry that recognises it: each format stands after those that it could be taken for, and JSON
# takes whatever is left.
MODEL_FORMATS = [
    ModelFormat(
        name="json",
        title="JSON",
        extensions=(".json",),
        media_type="application/json",
        recognises=lambda _file: True,
        read=_lazy("json_text:read_json_model"),
        write=_lazy("json_text:write_json_model"),
    ),
    ModelFormat(
        name="yaml",
        title="YAML",
        extensions=(".yaml", ".yml"),
        media_type="application/yaml",
        recognises=_is_yaml,
        read=_lazy("yaml_text:read_yaml_model"),
        write=_lazy("yaml_text:write_yaml_model"),
    ),
    ModelFormat(
        name="workbook",
        title="Excel workbook",
        extensions=(".xlsx",),
        media_type=xlsx.MEDIA_TYPE,
        recognises=lambda file: xlsx.is_workbook(file.data),
        read=_lazy("workbook.reader:read_workbook"),
        write=_lazy("workbook.writer:write_workbook"),
    ),
    ModelFormat(
        name="saf",
        title="SAF",
        extensions=(".saf.xlsx",),
        media_type=xlsx.MEDIA_TYPE,
        recognises=lambda file: xlsx.is_workbook(file.data) and _lazy("saf.reader:is_saf")(file),
        read=_lazy("saf.reader:read_saf"),
        write=_lazy("saf.writer:write_saf"),
    ),
]


def writable_formats() -> dict[str, ModelFormat]:
    """Return the formats that have a writer, by name."""
    return {format.name: format for format in MODEL_FORMATS if format.write}


if TYPE_CHECKING:
    Format = str
else:
    Format = Literal[tuple(writable_formats())]


def format_of_file_name(name: str) -> str | None:
    """Return the name of the format that a file's extension suggests, such as "saf" for hall.saf.xlsx."""
    return next((format.name for format in reversed(MODEL_FORMATS) if name.lower().endswith(format.extensions)), None)


def read_model(data: bytes, name: str | None = None) -> ModelFile:
    """Read a model in any of `MODEL_FORMATS`, going by the file's content.

    The file's `name` matters only for text in braces, which is JSON unless it is named as YAML.
    Raises `MalformedDocumentError` for an unreadable file, and `InvalidModelError` for SAF that cannot be translated.
    """
    file = InputFile(data, name or "")
    return next(format for format in reversed(MODEL_FORMATS) if format.recognises(file)).read(file)


def write_model(model: object, format: Format) -> Written:
    """Write a dict or a `Model` as a file. Raises `InexpressibleError` rather than write one with another answer."""
    checked, formats = ModelToWrite(model), writable_formats()
    write = formats[format].write if format in formats else None
    if write is None:
        raise ValueError(f"{format!r} is not one of {join_names(list(formats))}")
    return write(checked)


def convert(file: ModelFile, format: Format) -> Written:
    """Write a file's model in another format, with the warnings of both the reading and the writing."""
    if file.faults:  # the written file would no longer show them
        file.check()
    with file.locating():
        written = write_model(file.document, format)
    return Written(written.data, [*file.warnings, *written.warnings])


def workbook_template() -> bytes:
    """Return a workbook with every sheet and column, help on each, and a small frame to overwrite."""
    from kingpost_engine.formats.workbook.template import write_template

    return write_template()
