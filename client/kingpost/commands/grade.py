"""Grade a table of a class's answers on a service, and save the gradebook."""

import argparse
from collections.abc import Mapping
from typing import Any

import kingpost
from kingpost.api_client.errors import ServiceError
from kingpost.commands import add_json, add_output, add_service, connect
from kingpost.files import read_bytes, write_bytes
from kingpost.terminal.printing import print_answer
from kingpost.terminal.progress import Progress
from kingpost_schemas.result_tables import simple_table


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost grade`."""
    parser.add_argument("problem", metavar="PROBLEM", help="the id that `kingpost problem` printed")
    explanation = "CSV or xlsx with a column `student` and one for each question; leave it out for the gradebook alone"
    parser.add_argument("answers", nargs="?", metavar="ANSWERS", help=explanation)
    add_output(parser, [".csv"], "save the gradebook as CSV")
    parser.add_argument("--count", choices=["best", "latest"], default="best", help="attempt (default: %(default)s)")
    parser.add_argument("--version", type=int, metavar="N", help="of the problem, as the students worked it")
    parser.add_argument("--idempotency-key", metavar="TEXT", help="makes it safe to run this command again")
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    """Send the answers and print their grades. Exit 1 unless every paper was graded."""
    answers = None if arguments.answers is None else read_bytes(arguments.answers)
    with connect(arguments) as client:
        graded = [] if answers is None else _grade(client, answers, arguments)
        if arguments.output or answers is None:
            write_bytes(arguments.output or "-", client.problems.gradebook(arguments.problem, count=arguments.count))
    if answers is not None:
        rows = [(entry["student"], *_points_and_notes(entry)) for entry in graded]
        print_answer(graded, [simple_table("Grades", ["student", "points", "notes"], rows)], arguments.json)
    return 0 if all("grade" in entry and entry["grade"]["gradable"] for entry in graded) else 1


def _grade(client: "kingpost.Client", answers: bytes, arguments: argparse.Namespace) -> list[dict[str, Any]]:
    graded: list[dict[str, Any]] = []
    with Progress("Sending", hidden=arguments.json) as bar:
        queued = client.problems.submit_class(
            arguments.problem, answers, version=arguments.version, idempotency_key=arguments.idempotency_key
        )
        for submission in queued:
            bar.count(len(graded), len(queued))
            entry: dict[str, Any] = {"student": submission["student"], "submission": submission["id"]}
            try:
                entry["grade"] = client.problems.grade(submission["id"])
            except ServiceError as error:
                if error.status:  # the request was refused, which says nothing of this student
                    raise
                entry["error"] = error.to_dict()
            graded.append(entry)
    return graded


def _points_and_notes(entry: Mapping[str, Any]) -> tuple[str, str]:
    if not (grade := entry.get("grade")):
        return "failed", entry["error"]["detail"]
    if not grade["gradable"]:
        return "unreadable", "; ".join(fault["detail"] for fault in grade["format_errors"])
    marks = grade["questions"].items()
    notes = [f"{name}: {mark['mistake'] or mark['verdict']}" for name, mark in marks if mark["verdict"] != "correct"]
    return f"{grade['points']:g} of {grade['max_points']:g}", ", ".join(notes)
