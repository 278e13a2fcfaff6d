"""`/`: the web page. Its files are public; all that it shows comes from the API, with the visitor's key."""

from pathlib import Path

import orjson
from fastapi import APIRouter, Response

from kingpost_engine.formats.registry import writable_formats
from kingpost_schemas.examples import MODELS, PROBLEMS
from kingpost_schemas.http_errors import NotFoundError

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}


def _examples(paths: dict[str, Path]) -> list[dict[str, str]]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in paths.items()}
    return [{"name": name, "title": orjson.loads(text)["title"], "text": text} for name, text in texts.items()]


_FILES = {
    path.name: (path.read_bytes(), _MEDIA_TYPES[path.suffix])
    for path in Path(__file__).with_name("static").iterdir()
    if path.suffix in _MEDIA_TYPES
}
_EXAMPLES = {"models": _examples(MODELS), "problems": _examples(PROBLEMS)}
_FILES["examples.json"] = orjson.dumps(_EXAMPLES), "application/json"

_FORMATS = {name: {"title": of.title, "extension": of.extensions[0]} for name, of in writable_formats().items()}
_FILES["formats.json"] = orjson.dumps(_FORMATS), "application/json"


@router.get("/")
async def home() -> Response:
    """Return the web page."""
    return await page_file("index.html")


@router.get("/page/{name}")
async def page_file(name: str) -> Response:
    """Return one of the page's scripts, styles or examples."""
    if name not in _FILES:
        raise NotFoundError("The page has no such file.")
    data, media_type = _FILES[name]
    return Response(data, 200, _HEADERS, media_type)
