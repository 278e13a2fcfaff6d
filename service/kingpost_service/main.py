"""`kingpost api`: the application under Uvicorn."""

import gc
import logging
import signal
import socket

import uvicorn

from kingpost_service.app import create_app
from kingpost_service.runtime.resources import Resources
from kingpost_service.runtime.sockets import is_loopback, url_of
from kingpost_store.settings import Settings

logger = logging.getLogger(__name__)


def run_api(settings: Settings, listener: socket.socket) -> None:
    """Serve on a bound socket until a signal arrives, then finish the requests under way."""
    resources = Resources(settings, loopback=is_loopback(listener.getsockname()[0]))

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            resources.long_polls.close()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        create_app(resources),
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,  # longer than a load balancer's idle time, so that it is the one to hang up
        timeout_graceful_shutdown=round(settings.drain_seconds),
    )
    for number in (signal.SIGTERM, signal.SIGINT):  # Uvicorn raises the signal again once it has drained
        signal.signal(number, lambda *_: None)
    gc.freeze()
    logger.info("API started", extra={"url": url_of(listener)})
    Server(config).run([listener])
