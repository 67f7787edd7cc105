"""A server's metrics, as Prometheus reads them."""

import re
import time
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

WITH_METRICS = ("--metrics-listen", "127.0.0.1:0")


def exposition(server):
    address = re.search(r"Metrics on ([\d.:]+)", "".join(server.log))[1]
    with build_opener(ProxyHandler({})).open(f"http://{address}/metrics", timeout=30) as response:
        return response.read().decode()


def metric(server, name, **labels):
    """The sum of the series that have these labels."""
    families = text_string_to_metric_families(exposition(server))
    samples = (sample for family in families for sample in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def wait_until(condition, limit_s=60):
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
