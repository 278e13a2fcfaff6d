"""JSON as people save it, read without losing a duplicate key or letting NaN through."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from kingpost_engine.formats.model_file import InputFile, ModelFile, ModelToWrite, Written
from kingpost_engine.formats.shared.decoding import decode_unicode
from kingpost_schemas.errors import Fault, MalformedDocumentError, pointer_to


class Parsed(NamedTuple):
    """A document, and the faults in it that only its text shows."""

    document: Any
    faults: list[Fault]


class _WithRepeatedKeys(dict[str, Any]):
    repeated: list[str]


def read_json(data: bytes) -> Parsed:
    """Parse JSON in UTF-8, -16 or -32. A repeated key and a number that is not finite become faults."""
    has_faults = False

    def build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal has_faults
        built = dict(pairs)
        if len(built) == len(pairs):
            return built
        has_faults = True
        marked = _WithRepeatedKeys(built)
        marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        return marked

    def read_float(token: str) -> float:
        nonlocal has_faults
        number = float(token)
        has_faults = has_faults or not math.isfinite(number)
        return number

    text = decode_unicode(data)
    try:
        document = json.loads(text, object_pairs_hook=build_object, parse_float=read_float, parse_constant=read_float)
        if "\\ud" in text or "\\uD" in text:
            json.dumps(document, ensure_ascii=False).encode()
        return Parsed(document, list(_faults(document, "")) if has_faults else [])
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at") if text.strip() else "The document is empty"
        raise MalformedDocumentError(f"Not valid JSON. {cause} at line {error.lineno}, column {error.colno}.") from None
    except RecursionError:
        raise MalformedDocumentError("The JSON is nested too deeply to read.") from None
    except UnicodeEncodeError:
        raise MalformedDocumentError("The JSON has a \\u escape that is half of a surrogate pair.") from None
    except ValueError:
        raise MalformedDocumentError("The JSON has an integer with too many digits to read.") from None


def read_json_model(file: InputFile) -> ModelFile:
    """Read a model from a JSON file."""
    return ModelFile("json", *read_json(file.data))


def _faults(value: Any, pointer: str) -> Iterator[Fault]:
    if isinstance(value, _WithRepeatedKeys):
        for key in value.repeated:
            yield Fault(pointer=pointer + pointer_to(key), detail=f"'{key}' is given more than once; keep one")
    if isinstance(value, dict | list):
        for place, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _faults(item, pointer + pointer_to(place))
    elif isinstance(value, float) and not math.isfinite(value):
        yield Fault(pointer=pointer, detail=f"{value} is not a finite number")


def write_json_model(model: ModelToWrite) -> Written:
    """Write a model as JSON, with a line for each node, member and load."""
    return Written(f"{_laid_out(model.as_dict(), 0)}\n".encode(), [])


def _laid_out(value: Any, depth: int) -> str:
    if isinstance(value, dict) and depth <= 1 and any(isinstance(item, dict | list) for item in value.values()):
        brackets, lines = "{}", [f"{_laid_out(key, 0)}: {_laid_out(item, depth + 1)}" for key, item in value.items()]
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        brackets, lines = "[]", [_laid_out(item, depth + 1) for item in value]
    else:
        return json.dumps(value, ensure_ascii=False)
    margin = "\n" + "  " * depth
    return brackets[0] + ",".join(f"{margin}  {line}" for line in lines) + margin + brackets[1]
