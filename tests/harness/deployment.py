"""`kingpost api` and `kingpost worker` as separate processes, on a database and a Redis of their own."""

import json
from contextlib import ExitStack, closing

import kingpost_migrations
from kingpost_schemas.access import DEFAULT_SCOPES, STUDENT_SCOPE
from kingpost_store import keys
from kingpost_store.database import Database
from tests.harness.api import Api
from tests.harness.polling import eventually, free_port
from tests.harness.processes import KINGPOST, Process, environment
from tests.harness.servers import Redis


class Deployment(ExitStack):
    """Starts no Kingpost process until it is asked to. Leaving it kills all that it started."""

    def __init__(self, folder, database_url=None, **settings):
        super().__init__()
        self.folder = folder
        self.redis = self.enter_context(closing(Redis()))
        database_url = database_url or f"sqlite:///{folder / 'kingpost.db'}"
        self.database = self.enter_context(closing(Database(database_url)))
        self.database.write(kingpost_migrations.upgrade)
        self.settings = {"database_url": database_url, "redis_url": self.redis.url, "concurrency": 1} | settings
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.api = self.client()
        self.api_process = self.worker = None

    def client(self, key=None, url=None):
        return self.enter_context(closing(Api(url or self.url, key)))

    def new_key(self, tenant, scopes=DEFAULT_SCOPES):
        student = "ada" if list(scopes) == [STUDENT_SCOPE] else None
        return self.database.write(keys.create, tenant, "", scopes, student)[1]

    def spawn(self, *arguments, **settings):
        env = environment(**self.settings | settings)
        process = Process([*KINGPOST, *map(str, arguments)], env, self.folder / f"{arguments[0]}.log")
        self.callback(process.kill)
        return process

    def start(self, worker=True):
        """Starts whichever of the two is not running, and waits until the service is ready."""
        if worker and not (self.worker and self.worker.running):
            self.worker = self.spawn("worker")
        if not (self.api_process and self.api_process.running):
            self.api_process = self.spawn("api", "--port", self.port)
        eventually(lambda: self.api.answers("/readyz" if worker else "/healthz"))
        return self

    def another_api(self, **settings):
        """The URL of one more API process."""
        port = free_port()
        self.spawn("api", "--port", port, **settings)
        client = self.client(url=f"http://127.0.0.1:{port}")
        eventually(lambda: client.answers("/healthz"))
        return str(client.base_url)

    def log(self, name):
        """Every whole line so far. One that is not JSON raises."""
        return [json.loads(line) for line in (self.folder / f"{name}.log").read_text().split("\n")[:-1]]
