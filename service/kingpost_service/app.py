"""The FastAPI application: its routers, error handling and CORS."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from kingpost_service.files import model_routes, rendering_routes
from kingpost_service.homework import instructor_routes, key_routes, student_routes
from kingpost_service.http import errors
from kingpost_service.http.openapi import DocumentedApp
from kingpost_service.jobs import routes as job_routes
from kingpost_service.monitoring import health, metrics
from kingpost_service.runtime.resources import Resources
from kingpost_service.studies import routes as study_routes
from kingpost_service.web import api_docs
from kingpost_service.web import routes as page_routes
from kingpost_service.webhooks import routes as webhook_routes

# The busiest come first: routes are tried in order.
ROUTERS = (
    job_routes.router,
    study_routes.router,
    student_routes.router,
    instructor_routes.router,
    key_routes.router,
    rendering_routes.router,
    model_routes.router,
    webhook_routes.router,
    health.router,
    metrics.router,
    api_docs.router,
    page_routes.router,
)
_EXPOSED_HEADERS = ("Location", "Retry-After", "Idempotent-Replayed", "Results-Complete", "Content-Disposition")


def create_app(resources: Resources) -> FastAPI:
    """Build the application. It closes `resources` when it shuts down."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        listener = asyncio.create_task(resources.long_polls.listen())
        yield
        listener.cancel()
        await asyncio.wait([listener], timeout=1)
        resources.close()

    app = DocumentedApp(
        title="Kingpost",
        summary="Structural analysis of trusses, beams and frames by the direct stiffness method.",
        version=version("kingpost"),
        lifespan=lifespan,
        exception_handlers=dict.fromkeys(errors.HANDLED, errors.handle),
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        webhooks=webhook_routes.events,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.resources = resources
    for router in ROUTERS:
        app.include_router(router)
    if origins := resources.settings.cors_origins:
        exposed = [*_EXPOSED_HEADERS, model_routes.WARNINGS_HEADER]
        app.add_middleware(
            CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"], expose_headers=exposed
        )
    return app
