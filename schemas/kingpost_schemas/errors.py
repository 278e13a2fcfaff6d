"""The errors that Kingpost raises. Each has a stable code and becomes a problem document."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

from typing_extensions import TypedDict

MOST_FAULTS = 1000
"""The most faults that one error lists."""

_Motion = dict[str, dict[str, float]]


class Fault(TypedDict):
    """One thing that is wrong, and the JSON Pointer to where it is."""

    pointer: str
    detail: str


def pointer_to(*keys: object) -> str:
    """Join keys into a JSON Pointer (RFC 6901)."""
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in keys)


def keys_of(pointer: str) -> list[str]:
    """Split a JSON Pointer into its keys."""
    return [key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]]


class KingpostError(Exception):
    """The root of every error that Kingpost raises on purpose."""

    code: ClassVar[str]

    def __init__(self, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.detail = detail
        self.errors = list(errors)

    @classmethod
    def from_faults(cls, faults: Sequence[Fault]) -> Self:
        """Return an error that lists these faults, with the first of them as its message."""
        listed = faults[:MOST_FAULTS]
        more = f"{'at least ' if len(listed) == MOST_FAULTS else ''}{len(listed) - 1} more"
        return cls(listed[0]["detail"] + (f" (and {more}, listed in errors)" if len(listed) > 1 else ""), listed)

    def to_dict(self, prefix: str = "") -> dict[str, Any]:
        """Return the error as JSON, with `prefix` put before each pointer."""
        errors = [{"pointer": prefix + fault["pointer"], "detail": fault["detail"]} for fault in self.errors]
        return {"code": self.code, "detail": self.detail, "errors": errors}


class MalformedDocumentError(KingpostError):
    """The text cannot be read as a document at all."""

    code = "malformed_document"


class InvalidModelError(KingpostError):
    """The model has faults, all of which are in `errors`."""

    code = "invalid_model"


class UnstableError(KingpostError):
    """The structure is a mechanism.

    `nodes` are those that translate (where none does, those that rotate), and `motion` is one way that
    they move, by node and freedom, scaled so that the largest of those movements is 1.
    """

    code = "unstable"

    def __init__(
        self, detail: str, errors: Sequence[Fault] = (), nodes: Sequence[str] = (), motion: _Motion | None = None
    ) -> None:
        super().__init__(detail, errors)
        self.nodes = list(nodes)
        self.motion = motion or {}

    def to_dict(self, prefix: str = "") -> dict[str, Any]:
        """Return the error as JSON, with the nodes that move and their motion."""
        return super().to_dict(prefix) | {"nodes": self.nodes, "motion": self.motion}


class BuckledError(KingpostError):
    """A second-order analysis is at or past the critical load of the case that `errors` points to."""

    code = "buckled"


class NotConvergedError(KingpostError):
    """An iteration did not settle, so there is no answer to trust."""

    code = "not_converged"


class IllConditionedError(KingpostError):
    """The structure is no mechanism, but double precision cannot give numbers that are safe to use."""

    code = "ill_conditioned"
