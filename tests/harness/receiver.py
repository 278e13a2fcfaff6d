"""A webhook receiver on loopback, whose answers a test scripts."""

import json
import threading
import time
from collections import defaultdict
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from tests.harness.polling import eventually


class Call(NamedTuple):
    headers: dict
    body: bytes
    at: float

    @property
    def event(self):
        return json.loads(self.body)


def reply(status, **headers):
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in headers.items())
    return lambda out: out.write(f"HTTP/1.1 {status} X\r\n{lines}Content-Length: 0\r\n\r\n".encode())


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        length = int(self.headers["content-length"])
        with suppress(OSError):  # the webhook sender may hang up first
            if len(body := self.rfile.read(length)) == length:
                self.server.calls[self.path].append(Call(dict(self.headers), body, time.monotonic()))
                script = self.server.scripts[self.path]
                (script.pop(0) if script else reply(204))(self.wfile)


class Receiver(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.calls, self.scripts = defaultdict(list), defaultdict(list)
        self.url = f"https://localhost:{self.server_port}" if tls else f"http://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def hook(self, path, *answers):
        """A job's `webhook`. Calls to it get `answers` in turn, each a function of the output stream, and then 204."""
        self.scripts[path] += answers
        return {"url": self.url + path}

    def received(self, path, count=1):
        eventually(lambda: len(self.calls[path]) >= count)
        return self.calls[path]

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
