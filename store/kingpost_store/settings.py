"""Settings, read from `KINGPOST_*` environment variables."""

import difflib
import logging
import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, IPvAnyNetwork, ValidationError

from kingpost_schemas.errors import KingpostError
from kingpost_schemas.http_errors import Limit

PREFIX = "KINGPOST_"
logger = logging.getLogger(__name__)


class SetupError(KingpostError):
    """The service cannot start as it is set up."""

    code = "setup"


def _split(value: Any) -> Any:
    return [item.strip() for item in value.split(",") if item.strip()] if isinstance(value, str) else value


def _origin(text: str) -> str:
    scheme, _, host = text.rstrip("/").lower().partition("://")
    if text != "*" and (not host or "/" in host or "*" in host):
        raise ValueError(f"'{text}' is not an origin such as https://app.example.com")
    return f"{scheme}://{host}" if host else text


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


Count = Annotated[int, Field(ge=1)]
Amount = Annotated[float, Field(gt=0, le=1e9)]


class Settings(BaseModel):
    """Every setting, with its default. docs/guides/operations.md explains each."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    database_url: str = Field("", repr=False)
    redis_url: str = Field("", repr=False)
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    cors_origins: Annotated[tuple[Annotated[str, AfterValidator(_origin)], ...], BeforeValidator(_split)] = ()

    max_body_bytes: Count = 256 * 2**20
    max_metadata_bytes: Count = 16 * 2**10
    max_nesting: Annotated[int, Field(ge=8, le=200)] = 32
    max_nodes: Count = 500_000
    max_members: Count = 1_500_000
    max_cases: Count = 2_000
    max_result_values: Count = 50_000_000
    max_variants: Count = 10_000_000
    max_study_bytes: Count = 4 * 2**30
    max_requests_per_second: Amount = 5_000
    max_queued_jobs: Count = 100_000
    max_job_seconds: Amount = 1_800
    max_job_memory_mb: Count = 8_192
    max_attempts: Count = 5

    concurrency: Count = Field(default_factory=_usable_cores)
    solver_threads: Count = 1
    lease_seconds: Annotated[float, Field(ge=1, le=3600)] = 15
    drain_seconds: Annotated[float, Field(ge=0, le=1e9)] = 25
    retention_days: Annotated[float, Field(gt=0, le=36_500)] | None = None

    webhook_allowed_networks: Annotated[tuple[IPvAnyNetwork, ...], BeforeValidator(_split)] = ()
    webhook_timeout_seconds: Amount = 10
    webhook_retry_seconds: Amount = 5

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        """Read the settings. An empty variable counts as unset, which is how Compose passes one that is missing."""
        given = {name.removeprefix(PREFIX).lower(): v for name, v in environment.items() if name.startswith(PREFIX)}
        # Not an error: Kubernetes adds variables such as KINGPOST_PORT for any service named kingpost.
        for name in given.keys() - cls.model_fields.keys() - {"url", "api_key"}:  # those two are the client's
            close = difflib.get_close_matches(name, cls.model_fields, n=1)
            hint = f"; did you mean {variable_name(close[0])}?" if close else "."
            logger.warning("%s is not a setting and has no effect%s", variable_name(name), hint)
        try:
            return cls.model_validate({name: v for name, v in given.items() if v and name in cls.model_fields})
        except ValidationError as error:
            faults = (f"{variable_name(str(fault['loc'][0]))}: {fault['msg']}." for fault in error.errors())
            raise SetupError(" ".join(faults)) from None

    def limit(self, name: str) -> Limit:
        """Return a setting as the `limit` field of an error."""
        return Limit(name=name, value=getattr(self, name))


def variable_name(name: str) -> str:
    """Return the name of a setting's environment variable."""
    return PREFIX + name.upper()


def thread_variables(count: int) -> dict[str, str]:
    """Return the environment that gives BLAS and the sparse solver this many threads. Set it before NumPy loads."""
    names = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    return dict.fromkeys(names, str(count))
