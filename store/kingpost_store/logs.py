"""Logs as one JSON object a line. Fields passed as `extra` become keys."""

import logging
import sys
from datetime import UTC, datetime
from typing import IO

import orjson

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "color_message", "data"}


class JsonFormatter(logging.Formatter):
    """Formats each log record as one line of JSON."""

    def format(self, record: logging.LogRecord) -> str:
        """Return the record's standard fields, its `extra` fields and any traceback as JSON."""
        line = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        } | {key: value for key, value in vars(record).items() if key not in _STANDARD}
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return orjson.dumps(line, default=str, option=orjson.OPT_UTC_Z).decode()


def configure_logging(level: str, stream: IO[str] | None = None) -> None:
    """Send this process's logs to `stream` or standard error: Kingpost's at `level`, and its libraries' warnings."""
    handler = logging.StreamHandler(stream)
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.ERROR if level == "error" else logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    sys.unraisablehook = lambda event: logging.warning("ignored while cleaning up: %r", event.exc_value)
    for package in ("kingpost", "kingpost_service", "kingpost_worker", "kingpost_store"):
        logging.getLogger(package).setLevel(level.upper())
