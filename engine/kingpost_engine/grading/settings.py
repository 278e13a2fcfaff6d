"""What an assignment's settings allow at a given time."""

from datetime import datetime
from typing import Literal

from kingpost_schemas.grading import Settings


def why_closed(settings: Settings, attempts_used: int, now: datetime) -> Literal["past_due", "no_attempts_left"] | None:
    """None while a student may still submit. Only gradable submissions count as attempts."""
    if settings.due is not None and now > settings.due:
        return "past_due"
    return "no_attempts_left" if settings.attempts is not None and attempts_used >= settings.attempts else None


def may_reveal(settings: Settings, attempts_used: int, now: datetime) -> bool:
    """Never while the student can still submit."""
    closed = why_closed(settings, attempts_used, now)
    return {"never": False, "after_due": closed == "past_due", "after_last_attempt": bool(closed)}[settings.reveal]
