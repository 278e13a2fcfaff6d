"""YAML, built from the parser's events so that names stay names and aliases stay within bounds."""

import math
import re
from dataclasses import dataclass
from typing import Any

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


@dataclass(slots=True)
class _Node:
    """A scalar, or a list or mapping that has been read to its end."""

    value: Any
    last_event: Any
    """A scalar is typed from its event at each use, since it may be a name in one place and a number in another."""
    size: int
    """How many values an alias to it adds."""
    height: int = 0
    """How deeply it nests; 0 for a scalar."""


def read_yaml(data: bytes) -> Parsed:
    """Parse any YAML document, such as a study. Keys are text, and so are `on`, `no` and `01`."""
    reader = _Reader(decode(data))
    return Parsed(reader.read_document(SchemaNode()), reader.faults)


def read_yaml_model(file: InputFile) -> ModelFile:
    """Read a model from a YAML file. The schema says where a value such as 1.10 is a name."""
    reader = _Reader(decode(file.data))
    document = reader.read_document(model_schema())
    if not isinstance(document, dict):
        raise MalformedDocumentError(
            "This is not a model in JSON, YAML or a workbook: it has no keys such as 'nodes:' and 'members:'."
        )
    return ModelFile("yaml", document, reader.faults, places=reader.places)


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


class _Reader:
    """Builds a document from the parser's events. In its methods, `depth` counts the collections around a value."""

    def __init__(self, text: str) -> None:
        self.faults: list[Fault] = []
        self.places: dict[str, str] = {}
        self._text = text
        self._events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._anchors: dict[str, _Node] = {}
        self._size = 0
        self._aliased_left = MOST_ALIASED + len(text)

    def read_document(self, schema: SchemaNode) -> Any:
        documents: list[Any] = []
        try:
            for event in self._events:
                if isinstance(event, yaml.NodeEvent):
                    node = self._read_value(event, schema, "", depth=0)
                    if documents and node.value is not None:
                        raise _refusal(node.last_event, "A second document ends", "keep one in each file")
                    documents.append(node.value)
        except yaml.MarkedYAMLError as error:
            line = self._text.splitlines()[error.problem_mark.line :][:1] if error.problem_mark else []
            advice = "; indent with spaces, not tabs" if line and line[0].lstrip(" ").startswith("\t") else ""
            began = _place(error.context_mark or error.problem_mark)
            context = f", {error.context} from {began}" if began != _place(error.problem_mark) else ""
            cause = f"{(error.problem or '').capitalize()} at {_place(error.problem_mark)}"
            raise MalformedDocumentError(f"Not valid YAML. {cause}{context}{advice}.") from None
        except yaml.YAMLError as error:
            raise MalformedDocumentError(f"Not valid YAML: {str(error).splitlines()[0]}.") from None
        return documents[0] if documents else None

    def _read_value(self, event: Any, schema: SchemaNode, pointer: str, depth: int) -> _Node:
        node = self._scalar_or_alias(event, depth) or self._read_collection(event, schema, pointer, depth + 1)
        if node.height or not _is_plain(node.last_event):
            return node
        value = _typed(node.value, schema)
        if isinstance(value, float) and not math.isfinite(value):
            self._fault(node.last_event, pointer, "is not a finite number")
        return _Node(value, node.last_event, node.size)

    def _read_key(self, event: Any, mapping: dict[str, Any], pointer: str, depth: int) -> str | None:
        """Return the text of a key, or None for the merge key <<."""
        node = self._scalar_or_alias(event, depth)
        if node is None or node.height:
            raise _refusal(event, "A key is a list or a mapping", "use text")
        if node.value == "<<" and _is_plain(node.last_event):
            return None
        if node.value in mapping:
            self._fault(node.last_event, pointer + pointer_to(node.value), "is given more than once; keep one")
        elif depth <= 2:
            self.places[pointer + pointer_to(node.value)] = _line(node.last_event)
        return str(node.value)

    def _read_collection(self, start: Any, schema: SchemaNode, pointer: str, depth: int) -> _Node:
        self._anchors.pop(start.anchor, None)
        value: Any = {} if isinstance(start, yaml.MappingStartEvent) else []
        merged: list[dict[str, Any]] = []
        size_before, height = self._size, 1
        self._size += 1
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            if isinstance(value, list):
                item_pointer = f"{pointer}/{len(value)}"
                if isinstance(event, yaml.MappingStartEvent):
                    self.places[item_pointer] = _line(event)
                item = self._read_value(event, schema.item, item_pointer, depth)
                value.append(item.value)
            elif (key := self._read_key(event, value, pointer, depth)) is not None:
                item = self._read_value(next(self._events), schema.at(key), pointer + pointer_to(key), depth)
                value[key] = item.value
            else:
                item = self._read_value(next(self._events), schema, pointer, depth)
                merged += item.value if isinstance(item.value, list) else [item.value]
                if not all(isinstance(defaults, dict) for defaults in merged):
                    raise _refusal(item.last_event, "<< is given something other than a mapping", "merge only mappings")
            height = max(height, item.height + 1)
        for defaults in merged:
            value |= {key: default for key, default in defaults.items() if key not in value}
        return self._note_anchor(start, _Node(value, event, self._size - size_before, height))

    def _scalar_or_alias(self, event: Any, depth: int) -> _Node | None:
        """Check an event against the limits, and return its node, or None if it only opens a list or a mapping."""
        if isinstance(event, yaml.AliasEvent):
            return self._expand_alias(event, depth)
        if event.tag not in _TAGS:
            raise _refusal(event, f"The tag {event.tag} has no meaning here", "remove it")
        if not isinstance(event, yaml.ScalarEvent):
            _check_depth(event, depth + 1)
            return None
        size = 1 + len(event.value) // 16
        self._size += size
        return self._note_anchor(event, _Node(event.value, event, size))

    def _expand_alias(self, event: Any, depth: int) -> _Node:
        if (node := self._anchors.get(event.anchor)) is None:
            raise _refusal(event, f"The alias *{event.anchor} has no finished anchor before it", "define it first")
        self._size += node.size
        self._aliased_left -= node.size
        if self._aliased_left < 0:
            raise _refusal(event, f"Aliases expand past the limit of {MOST_ALIASED:,} values", "nest fewer of them")
        _check_depth(event, depth + node.height)
        return _Node(node.value, event, node.size, node.height) if node.height else node

    def _note_anchor(self, event: Any, node: _Node) -> _Node:
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _fault(self, event: Any, pointer: str, predicate: str) -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(Fault(pointer=pointer, detail=f"{_line(event)}: '{event.value}' {predicate}"))


def _check_depth(event: Any, depth: int) -> None:
    if depth > DEEPEST:
        raise _refusal(event, f"The YAML is nested more than {DEEPEST} deep", "flatten it")


def _is_plain(scalar: Any) -> bool:
    """Return whether a scalar is neither quoted nor tagged as text."""
    return bool(scalar.implicit[0]) if scalar.tag is None else not scalar.tag.endswith(("str", "!"))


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


def _line(event: Any) -> str:
    return f"Line {event.start_mark.line + 1}"


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}"


def _refusal(event: Any, cause: str, advice: str) -> MalformedDocumentError:
    return MalformedDocumentError(f"{cause} at {_place(event.start_mark)}; {advice}.")
