"""The smallest parts of a model: numbers, ids and the names of freedoms."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

Dof = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
DOFS: tuple[Dof, ...] = get_args(Dof)
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")


def one_of(choices: list[Any], kind: str, expected: str) -> GetPydanticSchema:
    """A union that fails with one message, rather than one for each of its arms."""
    schema = core_schema.union_schema(
        choices, mode="left_to_right", custom_error_type=kind, custom_error_message=expected
    )
    return GetPydanticSchema(lambda _type, _handler: schema)


_NUMBER = [core_schema.float_schema(strict=True, allow_inf_nan=False), core_schema.str_schema(strict=True)]
_NUMBER_JSON = {
    "anyOf": [{"type": "number"}, {"type": "string"}],
    "description": 'A number, a quantity ("200 GPa") or an expression of parameters ("=2*span").',
}

Number = Annotated[
    float | str,
    one_of(_NUMBER, "number", 'should be a finite number, a quantity such as "2 m" or an expression such as "=2*a"'),
    WithJsonSchema(_NUMBER_JSON),
]


def _number_or_list(most: int, expected: str) -> tuple[GetPydanticSchema, WithJsonSchema]:
    items = core_schema.union_schema(list(_NUMBER), mode="left_to_right")
    listed = {"type": "array", "items": _NUMBER_JSON, "minItems": 2, "maxItems": most}
    return (
        one_of([*_NUMBER, core_schema.list_schema(items, min_length=2, max_length=most)], "number", expected),
        WithJsonSchema({"anyOf": [*_NUMBER_JSON["anyOf"], listed]}),
    )


LinearProfile = Annotated[
    float | str | list[float | str], *_number_or_list(2, "should be a finite number or [start, end]")
]
ParabolicProfile = Annotated[
    float | str | list[float | str],
    *_number_or_list(3, "should be a finite number, [start, end] or [start, middle, end]"),
]

_INTEGER_AS_TEXT = core_schema.no_info_after_validator_function(str, core_schema.int_schema(strict=True))
_ID = one_of(
    [core_schema.str_schema(strict=True, min_length=1), _INTEGER_AS_TEXT], "id", "should be an id: any non-empty text"
)
Id = Annotated[str, _ID, WithJsonSchema({"type": "string", "minLength": 1})]
Reference = Annotated[str, _ID, WithJsonSchema({"anyOf": [{"type": "string", "minLength": 1}, {"type": "integer"}]})]


class Part(BaseModel):
    """A part of a model. Unknown keys are errors, so that nothing is silently ignored."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, serialize_by_alias=True)
