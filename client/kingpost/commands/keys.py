"""Create, list and revoke API keys, in KINGPOST_DATABASE_URL or else in the data folder."""

import argparse
import re
import sys
import time
from contextlib import closing
from typing import TYPE_CHECKING

import orjson

from kingpost.commands import add_data_dir
from kingpost.terminal.printing import print_blocks
from kingpost_schemas.access import DEFAULT_SCOPES, DEFAULT_TENANT, SCOPES, STUDENT_SCOPE
from kingpost_schemas.http_errors import NotFoundError
from kingpost_schemas.result_tables import simple_table

if TYPE_CHECKING:
    from kingpost_store.database import Database


def _tenant(text: str) -> str:
    if not re.fullmatch(r"[\w.@-]{1,64}", text):
        raise argparse.ArgumentTypeError("a tenant is up to 64 letters, digits, and . _ @ -")
    return text


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the actions of `kingpost keys`, each with its options."""
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    create = actions.add_parser("create", help="print a new key; it is not shown again")
    create.add_argument("--tenant", type=_tenant, default=DEFAULT_TENANT, help="whose it is (default: %(default)s)")
    create.add_argument("--name", default="", help="a note on what it is for")
    meanings = "; ".join(f"{scope}: {meaning}" for scope, meaning in SCOPES.items())
    explanation = f"repeat for several (default: {', '.join(DEFAULT_SCOPES)}). {meanings}"
    create.add_argument("--scope", action="append", choices=list(SCOPES), metavar="SCOPE", help=explanation)
    create.add_argument("--student", help="makes it this student's: it can submit their answers and nothing else")
    listing = actions.add_parser("list", help="list the keys, without their secrets")
    listing.add_argument("--json", action="store_true", help="print them as JSON")
    revoke = actions.add_parser("revoke", help="stop a key from working")
    revoke.add_argument("id", metavar="ID", help="the key's id, or the key itself")
    for action, act in ((create, _create), (listing, _list), (revoke, _revoke)):
        add_data_dir(action)
        action.set_defaults(act=act)


def run(arguments: argparse.Namespace) -> None:
    """Open the database, and carry out the chosen action."""
    from kingpost.data_folder import open_database, prepare_folder, sqlite_url
    from kingpost_store.settings import Settings, SetupError

    url, folder = Settings.from_environment().database_url, arguments.data_dir
    if not url and arguments.act is _create:
        prepare_folder(folder)
    if not url and not folder.is_dir():
        raise SetupError(f"There is no data folder {folder}; name it with --data-dir, or set KINGPOST_DATABASE_URL.")
    with closing(open_database(url or sqlite_url(folder), migrate=not url)) as database:
        arguments.act(database, arguments)


def _create(database: "Database", arguments: argparse.Namespace) -> None:
    from kingpost_store import keys
    from kingpost_store.settings import Settings, SetupError

    student = " ".join((arguments.student or "").split()) or None
    scopes = arguments.scope or ([STUDENT_SCOPE] if student else DEFAULT_SCOPES)
    if student and set(scopes) != {STUDENT_SCOPE}:
        raise SetupError(f"A student's key has only the scope {STUDENT_SCOPE}.")
    if not student and STUDENT_SCOPE in scopes and "teach" not in scopes:
        raise SetupError(f"A key that can {STUDENT_SCOPE} but not teach is one student's; name them with --student.")
    first = database.read(keys.none_exist)
    key, token = database.write(keys.create, arguments.tenant, arguments.name, scopes, student)
    print(token)
    granted = ", ".join(key.scopes)
    print(f"{key.id} is for tenant '{key.tenant}', with scopes {granted}. Keep the key now.", file=sys.stderr)
    if first:
        time.sleep(keys.CACHE_SECONDS)
        where = "KINGPOST_DATABASE_URL" if Settings.from_environment().database_url else arguments.data_dir.resolve()
        print(f"From now on, every request to the service on {where} needs a key.", file=sys.stderr)


def _list(database: "Database", arguments: argparse.Namespace) -> None:
    from kingpost_store import keys

    found = database.read(keys.list_all)
    if arguments.json:
        print(orjson.dumps([key._asdict() for key in found], option=orjson.OPT_UTC_Z).decode())
        return
    rows = [
        [key.id, key.tenant, key.name or key.student or "", " ".join(key.scopes)]
        + [f"{moment:%Y-%m-%d %H:%M}" if moment else "" for moment in (key.created_at, key.revoked_at)]
        for key in found
    ]
    table = simple_table("Keys", ["id", "tenant", "name", "scopes", "created (UTC)", "revoked"], rows)
    print_blocks([table if rows else "There are no keys."])


def _revoke(database: "Database", arguments: argparse.Namespace) -> None:
    from kingpost_store import keys

    key_id = "_".join(arguments.id.strip().split("_")[:2])
    if not database.write(keys.revoke, key_id):
        raise NotFoundError(f"There is no key {key_id}; see `kingpost keys list`.")
    time.sleep(keys.CACHE_SECONDS)  # so that no API process still trusts it once this returns
    print(f"{key_id} is revoked.")
