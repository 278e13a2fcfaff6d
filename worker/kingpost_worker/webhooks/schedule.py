"""When to try a delivery again."""

import random
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

# Multiples of the first pause. With the default of 5 s they run from 5 s to 8 h, and add up to 25 h.
PAUSES = (1, 2, 6, 12, 60, 180, 360, 720, 1440, 2880, 2880, 3600, 5760)
_JITTER = 0.2
_MAX_RETRY_AFTER = 86_400.0


def pause_after(failures: int, first_pause: float, retry_after: float = 0) -> float | None:
    """Return the seconds to wait after this many failures, at least `retry_after`, or None to give up."""
    if failures > len(PAUSES):
        return None
    return max(PAUSES[failures - 1] * first_pause * random.uniform(1 - _JITTER, 1 + _JITTER), retry_after)


def read_retry_after(header: str, now: datetime) -> float:
    """Return a Retry-After header's seconds, from a number or an HTTP date, up to a day. Return 0 if it is neither."""
    try:
        if header.isascii() and header.isdigit():
            seconds = float(header)
        else:
            moment = parsedate_to_datetime(header)
            seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds()
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), _MAX_RETRY_AFTER)
