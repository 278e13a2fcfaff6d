"""Submits a job with a webhook, receives the event, checks its signature and fetches the result.

    ./run serve
    python examples/webhook_round_trip.py [http://127.0.0.1:8000]

It needs only the standard library. In a real receiver, the `standardwebhooks` package does what `is_authentic` does.
"""

import base64
import hmac
import json
import sys
import time
from email.message import Message
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

SERVICE = sys.argv[1].rstrip("/") if len(sys.argv) > 1 else "http://127.0.0.1:8000"


def call(path: str, body: object = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    with urlopen(Request(SERVICE + path, data, {"Content-Type": "application/json"})) as response:
        return json.load(response)


def is_authentic(secret: str, headers: Message, body: bytes) -> bool:
    timestamp = headers.get("webhook-timestamp", "")
    if not timestamp.isdecimal() or abs(time.time() - int(timestamp)) > 300:
        return False
    signed = f"{headers['webhook-id']}.{timestamp}.".encode() + body
    expected = b"v1," + base64.b64encode(hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256"))
    return any(hmac.compare_digest(expected, given.encode()) for given in headers.get("webhook-signature", "").split())


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        authentic = is_authentic(SECRET, self.headers, body)
        self.send_response(204 if authentic else 401)
        self.end_headers()
        if authentic:
            events.append(json.loads(body))


SECRET = call("/v1/webhooks/secret")["secret"]
events: list[Any] = []
model = json.loads((Path(__file__).parent / "models/portal-frame.json").read_text())

with HTTPServer(("127.0.0.1", 0), Receiver) as server:
    webhook = {"url": f"http://127.0.0.1:{server.server_port}/"}
    call("/v1/jobs", {"model": model, "webhook": webhook, "metadata": {"project": "canopy"}})
    while not events:
        server.handle_request()

job = events[0]["data"]
print(events[0]["type"], job["id"], job["metadata"])
print("Sway at B:", call(f"/v1/jobs/{job['id']}/result?pointer=/cases/wind/displacements/B/ux"), "m")
