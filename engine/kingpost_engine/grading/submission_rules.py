"""The rules on attempts and due dates: whether a student may still submit, and may see the solution."""

from datetime import datetime
from typing import Literal

from kingpost_schemas.grading import Settings


def why_closed(settings: Settings, attempts_used: int, now: datetime) -> Literal["past_due", "no_attempts_left"] | None:
    """Return why a student may no longer submit, or None if they may. Only gradable submissions are attempts."""
    if settings.due is not None and now > settings.due:
        return "past_due"
    return "no_attempts_left" if settings.attempts is not None and attempts_used >= settings.attempts else None


def may_reveal(settings: Settings, attempts_used: int, now: datetime) -> bool:
    """Return whether a student may see their solution, which is never while they can still submit."""
    closed = why_closed(settings, attempts_used, now)
    return {"never": False, "after_due": closed == "past_due", "after_last_attempt": bool(closed)}[settings.reveal]
