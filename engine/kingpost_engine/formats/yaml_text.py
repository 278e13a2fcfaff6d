"""YAML, built from the parser's events so that names stay names and aliases stay within bounds."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from kingpost_engine.formats.json_text import Parsed
from kingpost_engine.formats.model_file import InputFile, ModelFile, ModelToWrite, Written
from kingpost_engine.formats.shared.decoding import decode
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_schemas.errors import MOST_FAULTS, Fault, MalformedDocumentError, pointer_to

DEEPEST = 64
MOST_ALIASED = 1_000_000
"""Aliases may add this many values, and one more for each character of the file. Long text counts as several."""

_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})")
_FLOAT = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\Z")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|nan)", re.IGNORECASE)
_NULLS = frozenset(["", "~", "null", "Null", "NULL"])
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq"))}
_MERGE = object()


class _Anchor(NamedTuple):
    value: Any
    """A scalar is kept as its event, since it may be a name in one place and a number in another."""
    size: int
    """How many values an alias to it adds."""
    height: int
    """How deeply it nests; 0 for a scalar."""


@dataclass
class _OpenCollection:
    """A mapping or list whose end is still to come."""

    value: Any
    schema: SchemaNode
    pointer: str
    anchor: str | None
    size_before: int
    height: int = 1
    key: Any = None
    merged: list[dict[str, Any]] = field(default_factory=list)


def read_yaml(data: bytes) -> Parsed:
    """Parse any YAML document, such as a study. Keys are text, and so are `on`, `no` and `01`."""
    builder = _Builder(decode(data), SchemaNode())
    return Parsed(builder.build(), builder.faults)


def read_yaml_model(file: InputFile) -> ModelFile:
    """Read a model from a YAML file. The schema says where a value such as 1.10 is a name."""
    builder = _Builder(decode(file.data), model_schema())
    document = builder.build()
    if not isinstance(document, dict):
        raise MalformedDocumentError(
            "This is not a model in JSON, YAML or a workbook: it has no keys such as 'nodes:' and 'members:'."
        )
    return ModelFile("yaml", document, builder.faults, places=builder.places)


class _Dumper(yaml.SafeDumper):
    """Also quotes text such as "2e8", which only YAML 1.2 takes for a number."""


def _represent_text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    # Only double quotes keep every kind of line break as it is.
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if text.isprintable() else '"')


_Dumper.add_representer(str, _represent_text)
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _FLOAT, list("-+.0123456789"))


def write_yaml_model(model: ModelToWrite) -> Written:
    """Write a model as YAML, with each list or mapping of plain values on one line."""
    document = model.as_dict()
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    return Written(text.encode(), [])


class _Builder:
    def __init__(self, text: str, schema: SchemaNode) -> None:
        self.faults: list[Fault] = []
        self.places: dict[str, str] = {}
        self._text = text
        self._documents: list[Any] = []
        self._schema = schema
        self._stack: list[_OpenCollection] = []
        self._anchors: dict[str, _Anchor] = {}
        self._size = 0
        self._aliased_left = MOST_ALIASED + len(text)

    def build(self) -> Any:
        try:
            for event in yaml.parse(self._text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
                if isinstance(event, yaml.CollectionEndEvent):
                    self._close(event)
                elif isinstance(event, yaml.AliasEvent):
                    self._expand_alias(event)
                elif isinstance(event, yaml.NodeEvent):
                    self._open(event)
        except yaml.MarkedYAMLError as error:
            line = self._text.splitlines()[error.problem_mark.line :][:1] if error.problem_mark else []
            advice = "; indent with spaces, not tabs" if line and line[0].lstrip(" ").startswith("\t") else ""
            began = _place(error.context_mark or error.problem_mark)
            context = f", {error.context} from {began}" if began != _place(error.problem_mark) else ""
            cause = f"{(error.problem or '').capitalize()} at {_place(error.problem_mark)}"
            raise MalformedDocumentError(f"Not valid YAML. {cause}{context}{advice}.") from None
        except yaml.YAMLError as error:
            raise MalformedDocumentError(f"Not valid YAML: {str(error).splitlines()[0]}.") from None
        return self._documents[0] if self._documents else None

    def _open(self, event: Any) -> None:
        if event.tag not in _TAGS:
            raise _refusal(event, f"The tag {event.tag} has no meaning here", "remove it")
        if isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // 16
            self._size += size
            if event.anchor:
                self._anchors[event.anchor] = _Anchor(event, size, 0)
            self._add_scalar(event)
            return
        self._check_depth(event, 1)
        schema, pointer = self._next_place(event)
        value: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
        self._anchors.pop(event.anchor, None)
        self._stack.append(_OpenCollection(value, schema, pointer, event.anchor, self._size))
        self._size += 1

    def _expand_alias(self, event: Any) -> None:
        if (anchored := self._anchors.get(event.anchor)) is None:
            raise _refusal(event, f"The alias *{event.anchor} has no finished anchor before it", "define it first")
        self._size += anchored.size
        self._aliased_left -= anchored.size
        if self._aliased_left < 0:
            raise _refusal(event, f"Aliases expand past the limit of {MOST_ALIASED:,} values", "nest fewer of them")
        self._check_depth(event, anchored.height)
        if anchored.height:
            self._next_place(event)
            self._add(anchored.value, anchored.height, event)
        else:
            self._add_scalar(anchored.value)

    def _close(self, event: Any) -> None:
        done = self._stack.pop()
        for defaults in done.merged:
            done.value |= {key: value for key, value in defaults.items() if key not in done.value}
        if done.anchor:
            self._anchors[done.anchor] = _Anchor(done.value, self._size - done.size_before, done.height)
        self._add(done.value, done.height, event)

    def _add_scalar(self, event: Any) -> None:
        is_plain = event.implicit[0] if event.tag is None else not event.tag.endswith(("str", "!"))
        parent = self._stack[-1] if self._stack else None
        if parent and isinstance(parent.value, dict) and parent.key is None:
            parent.key = _MERGE if is_plain and event.value == "<<" else event.value
            if parent.key in parent.value:
                self._fault(event, parent.pointer + pointer_to(parent.key), "is given more than once; keep one")
            elif len(self._stack) <= 2:
                self.places[parent.pointer + pointer_to(parent.key)] = f"Line {event.start_mark.line + 1}"
            return
        schema, pointer = self._next_place(event)
        value = _typed(event.value, schema) if is_plain else event.value
        if isinstance(value, float) and not math.isfinite(value):
            self._fault(event, pointer, "is not a finite number")
        self._add(value, 0, event)

    def _next_place(self, event: Any) -> tuple[SchemaNode, str]:
        """Return the schema and the pointer of the value that an event begins."""
        if not self._stack:
            return self._schema, ""
        parent = self._stack[-1]
        if parent.key is _MERGE:
            return parent.schema, parent.pointer
        key = len(parent.value) if isinstance(parent.value, list) else parent.key
        if key is None:
            raise _refusal(event, "A key is a list or a mapping", "use text")
        pointer = parent.pointer + pointer_to(key)
        if isinstance(key, int) and isinstance(event, yaml.MappingStartEvent):
            self.places[pointer] = f"Line {event.start_mark.line + 1}"  # type: ignore[union-attr]
        return parent.schema.at(key), pointer

    def _add(self, value: Any, height: int, event: Any) -> None:
        if not self._stack:
            if self._documents and value is not None:
                raise _refusal(event, "A second document ends", "keep one in each file")
            self._documents.append(value)
            return
        parent = self._stack[-1]
        parent.height = max(parent.height, height + 1)
        if isinstance(parent.value, list):
            parent.value.append(value)
        elif parent.key is _MERGE:
            parent.merged += value if isinstance(value, list) else [value]
            if not all(isinstance(defaults, dict) for defaults in parent.merged):
                raise _refusal(event, "<< is given something other than a mapping", "merge only mappings")
        else:
            parent.value[parent.key] = value
        parent.key = None

    def _check_depth(self, event: Any, height: int) -> None:
        if len(self._stack) + height > DEEPEST:
            raise _refusal(event, f"The YAML is nested more than {DEEPEST} deep", "flatten it")

    def _fault(self, event: Any, pointer: str, predicate: str) -> None:
        if len(self.faults) < MOST_FAULTS:
            detail = f"Line {event.start_mark.line + 1}: '{event.value}' {predicate}"
            self.faults.append(Fault(pointer=pointer, detail=detail))


def _typed(text: str, schema: SchemaNode) -> Any:
    """Return what an unquoted scalar means where the schema allows these types."""
    if text in _NULLS and not (text and schema.is_text and "null" not in schema.types):
        return None
    if schema.is_text:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if "boolean" in schema.types or text.lower() in ("true", "false"):
        return _SWITCHES.get(text.lower(), text)
    return text


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}"


def _refusal(event: Any, cause: str, advice: str) -> MalformedDocumentError:
    return MalformedDocumentError(f"{cause} at {_place(event.start_mark)}; {advice}.")
