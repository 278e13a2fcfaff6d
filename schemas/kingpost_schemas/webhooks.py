"""Webhooks: the event, the log of its delivery, and the secret that signs it."""

from datetime import datetime
from typing import Literal

from typing_extensions import TypedDict

from kingpost_schemas.jobs import Job
from kingpost_schemas.study_api import Study

DeliveryStatus = Literal["pending", "delivered", "failed"]


class Event(TypedDict):
    """The body of a webhook. `data` has no result, and of an error only the code and the detail."""

    type: Literal["job.succeeded", "job.failed", "job.cancelled", "study.succeeded", "study.failed", "study.cancelled"]
    timestamp: datetime
    data: Job | Study


class DeliveryAttempt(TypedDict):
    """One try: the receiver's HTTP status, or why there was none."""

    at: datetime
    seconds: float
    response_status: int | None
    error: str | None


class Delivery(TypedDict):
    """One event on its way to one receiver. `id` is the `webhook-id` header, and `subject` the id of the work."""

    id: str
    subject: str
    type: str
    url: str
    status: DeliveryStatus
    created_at: datetime
    next_attempt_at: datetime | None
    attempts: list[DeliveryAttempt]


class DeliveryPage(TypedDict):
    """Deliveries, newest first. Pass `next_cursor` as `cursor` for the next page; it is null on the last."""

    items: list[Delivery]
    next_cursor: str | None


class WebhookSecret(TypedDict):
    """The tenant's signing secret. Until `previous_expires_at`, events also carry the previous one's signature."""

    secret: str
    previous_expires_at: datetime | None
