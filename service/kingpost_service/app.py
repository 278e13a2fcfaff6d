"""The application: routers, error handling and CORS."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from kingpost_service import problems
from kingpost_service.openapi import DocumentedApp
from kingpost_service.resources import Resources
from kingpost_service.routes import (
    docs,
    health,
    jobs,
    metrics,
    models,
    page,
    renderings,
    student_keys,
    studies,
    submissions,
    teaching,
    webhooks,
)

# The busiest first: routes are tried in order.
ROUTERS = (
    jobs.router,
    studies.router,
    submissions.router,
    teaching.router,
    student_keys.router,
    renderings.router,
    models.router,
    webhooks.router,
    health.router,
    metrics.router,
    docs.router,
    page.router,
)


def create_app(resources: Resources) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        listener = asyncio.create_task(resources.waiting.listen())
        yield
        listener.cancel()
        await asyncio.wait([listener], timeout=1)
        resources.close()

    app = DocumentedApp(
        title="Kingpost",
        summary="Structural analysis of trusses, beams and frames by the direct stiffness method.",
        version=version("kingpost"),
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        webhooks=webhooks.events,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.resources = resources
    problems.install(app)
    for router in ROUTERS:
        app.include_router(router)
    if origins := resources.settings.cors_origins:
        exposed = [
            "Location",
            "Retry-After",
            "Idempotent-Replayed",
            models.WARNINGS_HEADER,
            "Results-Complete",
            "Content-Disposition",
        ]
        app.add_middleware(
            CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"], expose_headers=exposed
        )
    return app
