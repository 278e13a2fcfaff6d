"""Submits a job with a webhook, receives the event, checks its signature and fetches the result.

./run serve
.venv/bin/python examples/webhook_round_trip.py [http://127.0.0.1:8000]
"""

import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import kingpost

client = kingpost.Client(sys.argv[1] if len(sys.argv) > 1 else None)
secret = client.webhook_secret()
events: list[Any] = []


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            # An event may come twice. A real receiver drops repeats by the `webhook-id` header.
            events.append(kingpost.verify_webhook(body, self.headers, secret))
            self.send_response(204)
        except kingpost.InvalidWebhookError:
            self.send_response(401)
        self.end_headers()


with HTTPServer(("127.0.0.1", 0), Receiver) as server:
    model = Path(__file__).parent / "models/portal-frame.json"
    client.submit(model, webhook=f"http://127.0.0.1:{server.server_port}/", metadata={"project": "canopy"})
    while not events:
        server.handle_request()

job = events[0]["data"]
print(events[0]["type"], job["id"], job["metadata"])
print("Sway at B:", client.result(job["id"], "/cases/wind/displacements/B/ux"), "m")
client.close()
