"""`/metrics` for Prometheus. Gauges come from the database and counters from Redis, so any API process has them all."""

import itertools
from collections.abc import Iterator, Mapping

from fastapi import Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from kingpost_schemas.http_errors import UnavailableError
from kingpost_service.http.access import Monitor
from kingpost_service.http.openapi import feature_router
from kingpost_service.runtime.resources import Resources
from kingpost_store import queue_stats
from kingpost_store.broker import SOLVE_BUCKETS, Counters
from kingpost_store.queue_stats import QueueStats
from kingpost_store.records import LANES, Lane

router = feature_router("", "Operations")


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(caller: Monitor) -> Response:
    """Return queue depth and age, solve times, failures and webhook deliveries, over all tenants."""
    text = await caller.service.in_thread(generate_latest, _Collector(caller.service))
    return Response(text, media_type="text/plain; version=0.0.4; charset=utf-8")


class _Collector(Collector):
    def __init__(self, service: Resources) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        broker, stats = self._service.broker, self._service.database.read(queue_stats.collect)
        try:
            workers, counters = {lane: len(broker.workers(lane)) for lane in LANES}, broker.counters()
        except UnavailableError:
            workers, counters = {}, {}
        return metric_families(stats, workers, counters)


def _by_lane(name: str, meaning: str, values: Mapping[Lane, float]) -> Metric:
    gauge = GaugeMetricFamily(name, meaning, labels=["lane"])
    for lane, value in values.items():
        gauge.add_metric([lane], value)
    return gauge


def metric_families(stats: QueueStats, workers: Mapping[Lane, int], counters: Counters) -> Iterator[Metric]:
    """Yield every metric. `workers` is empty while Redis is down, and the metrics that it keeps are then left out."""
    yield _by_lane("kingpost_queue_depth", "Work that is queued.", stats.queued)
    yield _by_lane("kingpost_queue_age_seconds", "Age of the oldest queued work.", stats.oldest_queued_seconds)
    yield _by_lane("kingpost_running", "Work that is being solved.", stats.running)
    yield GaugeMetricFamily("kingpost_webhooks_pending", "Events not yet delivered.", stats.pending_deliveries)
    yield GaugeMetricFamily("kingpost_redis_up", "Whether Redis answers.", 1 if workers else 0)
    if not workers:
        return
    yield _by_lane("kingpost_workers", "Workers consuming the lane.", workers)
    finished = CounterMetricFamily("kingpost_finished", "Work that has ended.", labels=["kind", "status", "code"])
    meaning = "Attempts, by the status that they left the delivery in."
    attempts = CounterMetricFamily("kingpost_webhook_attempts", meaning, labels=["status"])
    families = {"finished": finished, "delivery": attempts}
    for (family, *labels), value in sorted(counters.items()):
        if family in families:
            families[family].add_metric(labels, value)
    yield from families.values()
    variants = counters.get(("variants",), 0)
    yield CounterMetricFamily("kingpost_variants", "Variants done, counted when their study ends.", variants)
    times = HistogramMetricFamily("kingpost_solve_seconds", "From claim to success.", labels=["lane"])
    for lane in LANES:
        counts = itertools.accumulate(counters.get(("solved", lane, str(i)), 0) for i in range(len(SOLVE_BUCKETS)))
        buckets = list(zip(map(floatToGoString, SOLVE_BUCKETS), counts, strict=True))
        times.add_metric([lane], buckets, counters.get(("solve_seconds", lane), 0))
    yield times
