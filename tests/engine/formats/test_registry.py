"""A format is one entry in the registry."""

from typing import get_args

import pytest

from kingpost_engine.formats import Format, ModelFile, Written, read_model, registry, write_model
from kingpost_engine.formats.registry import ModelFormat, format_of_file_name, writable_formats


def read_points(file):
    rows = [line.split() for line in file.data.decode().splitlines()[1:]]
    return ModelFile("points", {"nodes": {name: [float(x)] for name, x in rows}})


def write_points(model):
    lines = [f"{name} {x}" for name, (x,) in model.as_dict()["nodes"].items()]
    return Written("\n".join(["POINTS", *lines]).encode(), [])


POINTS = ModelFormat(
    name="points",
    title="Points",
    extensions=(".pts",),
    media_type="text/plain",
    recognises=lambda file: file.head.startswith("POINTS"),
    read=read_points,
    write=write_points,
)
TEXT = b"POINTS\na 0\nb 2.5"
MODEL = {"nodes": {"a": [0], "b": [2.5]}}


def test_a_format_added_as_one_entry_is_recognised_read_and_written(monkeypatch):
    monkeypatch.setattr(registry, "MODEL_FORMATS", [*registry.MODEL_FORMATS, POINTS])
    assert read_model(TEXT) == ModelFile("points", MODEL)
    assert write_model(MODEL, "points").data == TEXT
    assert format_of_file_name("Beam.PTS") == "points"
    assert list(writable_formats())[-1] == "points"
    assert read_model(write_model(MODEL, "yaml").data).format == "yaml"


def test_a_format_without_a_writer_is_read_only(monkeypatch):
    monkeypatch.setattr(registry, "MODEL_FORMATS", [*registry.MODEL_FORMATS, POINTS._replace(write=None)])
    assert read_model(TEXT).document == MODEL
    with pytest.raises(ValueError, match="'points' is not one of json, yaml, workbook and saf"):
        write_model(MODEL, "points")


def test_the_format_type_lists_the_writable_formats():
    assert get_args(Format) == ("json", "yaml", "workbook", "saf")


@pytest.mark.parametrize(
    ("name", "format"), [("hall.saf.xlsx", "saf"), ("hall.xlsx", "workbook"), ("a.YML", "yaml"), ("a.txt", None)]
)
def test_a_file_name_suggests_a_format(name, format):
    assert format_of_file_name(name) == format
