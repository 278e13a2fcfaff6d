"""`/v1/webhooks`: the signing secret and the delivery log."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from kingpost_schemas.webhooks import Delivery, DeliveryPage, DeliveryStatus, Event, WebhookSecret
from kingpost_service.http.access import Caller, WebhookAdmin
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import feature_router
from kingpost_service.http.parameters import Absent, Cursor, PageSize
from kingpost_service.http.responses import json_response
from kingpost_store import deliveries, sql_tables, tenants
from kingpost_store.records import ID_PATTERN
from kingpost_store.tenancy import DELIVERIES

router = feature_router("/v1/webhooks", "Webhooks")
events = APIRouter(tags=["Webhooks"])

Overlap = Annotated[
    float, Query(ge=0, le=30 * 86_400, description="How long the old secret goes on signing beside the new one.")
]
Subject = Annotated[str | Absent, Query(pattern=ID_PATTERN, description="The id of a job or a study.")]


@events.post("finished", responses={410: {"description": "Stops the retries of this event."}})
def work_finished(event: Event) -> None:
    """Sent to `webhook.url` at least once when work ends, signed as Standard Webhooks. Any 2xx acknowledges it."""


@router.get("/secret", response_model=WebhookSecret)
async def get_secret(caller: WebhookAdmin) -> Response:
    """Return the secret that signs this tenant's events."""
    return _secret_response(await caller.service.write(tenants.webhook_secrets, caller.tenant))


@router.post("/secret/rotate", response_model=WebhookSecret)
async def rotate_secret(caller: WebhookAdmin, overlap_seconds: Overlap = 86_400) -> Response:
    """Replace the secret. For a while, events carry both signatures."""
    return _secret_response(await caller.service.write(tenants.rotate_secret, caller.tenant, overlap_seconds))


@router.get("/deliveries", response_model=DeliveryPage)
async def list_deliveries(
    caller: WebhookAdmin,
    subject: Subject = None,
    status: DeliveryStatus | Absent = None,
    cursor: Cursor = None,
    limit: PageSize = 50,
) -> Response:
    """List deliveries with their attempts, newest first."""
    wanted = {"subject": subject, "status": status}
    filters = [sql_tables.deliveries.c[column] == value for column, value in wanted.items() if value]
    found, next_cursor = await caller.service.read(DELIVERIES.page, caller.tenant, filters, cursor, limit)
    items = await caller.service.read(deliveries.describe, found)
    return json_response({"items": items, "next_cursor": next_cursor})


@router.get("/deliveries/{delivery_id}", response_model=Delivery, responses=documented_errors(404))
async def get_delivery(caller: WebhookAdmin, delivery_id: str) -> Response:
    """Return one delivery with its attempts."""
    return await _delivery_response(caller, delivery_id, 200)


@router.post(
    "/deliveries/{delivery_id}/redeliver", status_code=202, response_model=Delivery, responses=documented_errors(404)
)
async def redeliver(caller: WebhookAdmin, delivery_id: str) -> Response:
    """Send the same event again now, under the same id, with a fresh schedule of retries."""
    await caller.service.write(deliveries.redeliver, (await caller.find(DELIVERIES, delivery_id)).id)
    return await _delivery_response(caller, delivery_id, 202)


async def _delivery_response(caller: Caller, delivery_id: str, status: int) -> Response:
    [described] = await caller.service.read(deliveries.describe, [await caller.find(DELIVERIES, delivery_id)])
    return json_response(described, status)


def _secret_response(secrets: tenants.Secrets) -> Response:
    secret = WebhookSecret(secret=secrets.current, previous_expires_at=secrets.previous_expires_at)
    return json_response(secret, headers={"Cache-Control": "no-store"})
