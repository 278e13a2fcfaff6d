from datetime import UTC, datetime
from itertools import count, takewhile

import pytest

from kingpost_store.settings import Settings
from kingpost_worker.webhooks.schedule import pause_after, read_retry_after


def test_retries_back_off_with_jitter_for_about_a_day():
    first = Settings().webhook_retry_seconds
    pauses = list(takewhile(bool, (pause_after(failures, first) for failures in count(1))))
    assert pauses[0] < 10
    assert 20 <= sum(pauses) / 3600 <= 30
    assert len({pause_after(1, first) for _ in range(10)}) > 1
    assert pause_after(1, first, retry_after=600) == 600


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("120", 120),
        ("Thu, 01 Jan 2026 00:05:00 GMT", 300),
        ("Thu Jan  1 00:05:00 2026", 300),
        ("Wed, 31 Dec 2025 00:00:00 GMT", 0),
        ("9" * 400, 86_400),
        *((nonsense, 0) for nonsense in ("", "soon", "-1", "nan", "²")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_retry_after(header, seconds):
    assert read_retry_after(header, datetime(2026, 1, 1, tzinfo=UTC)) == seconds
