"""The embedded stack under measurement, and a client light enough to leave it the cores."""

import http.client
import json
import signal
import tempfile
import threading
from collections import defaultdict
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil

from tests.harness.api import Api
from tests.harness.polling import eventually, free_port
from tests.harness.processes import KINGPOST, Process, environment


class Client(http.client.HTTPConnection):
    def __init__(self, port):
        super().__init__("127.0.0.1", port, timeout=600)

    def open(self, method, path, body=None):
        self.request(method, path, body if body is None or isinstance(body, bytes) else json.dumps(body).encode())
        if (response := self.getresponse()).status >= 400:
            raise SystemExit(f"{method} {path}: {response.read().decode()}")
        return response

    def call(self, method, path, body=None):
        return json.loads(self.open(method, path, body).read())


class Stack:
    def __init__(self, process, port, folder):
        self.process, self.port, self.folder, self.client = process, port, folder, Client(port)

    def parts(self):
        """Each process, with a name for its role."""
        roles = {"--multiprocessing-fork": "API helper", "api": "API", "kingpost_worker.pool": "Celery"}
        for process in self.process.descendants():
            with suppress(psutil.NoSuchProcess):
                words = process.cmdline()
                role = next((role for word, role in roles.items() if word in words), "other")
                yield process, "solver" if role == "Celery" and process.parent().cmdline() == words else role

    def cpu_seconds(self):
        spent = defaultdict(float)
        for process, role in self.parts():
            with suppress(psutil.NoSuchProcess):
                spent[role] += sum(process.cpu_times()[:2])
        return spent

    @contextmanager
    def peak_memory(self):
        """Fills a dict with the largest resident size of one process of each role, in MB, sampled at 20 Hz."""
        peaks, done, parts = defaultdict(float), threading.Event(), list(self.parts())

        def sample():
            while not done.wait(0.05):
                for process, role in parts:
                    with suppress(psutil.NoSuchProcess):
                        peaks[role] = max(peaks[role], process.memory_info().rss / 1e6)

        sampler = threading.Thread(target=sample, daemon=True)
        sampler.start()
        try:
            yield peaks
        finally:
            done.set()
            sampler.join()


@contextmanager
def embedded_stack(**settings):
    """`kingpost serve` in a new folder. It is stopped on SIGTERM too."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        command = [*KINGPOST, "serve", "--port", str(port), "--data-dir", str(folder / "data")]
        process = Process(command, environment(**settings), folder / "serve.log")
        try:
            with closing(Api(f"http://127.0.0.1:{port}")) as api:
                eventually(lambda: api.answers("/readyz"))
            yield Stack(process, port, folder / "data")
        finally:
            process.kill()
