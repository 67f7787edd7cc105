"""The real server and the real `helm test` command, run as the chart renders them."""

import json
import time
from urllib.request import urlopen

import pytest
import trustme

from tests.deployment.chart import SECURED, Release
from tests.deployment.pods import Node


@pytest.fixture(scope="module")
def secrets():
    servers, clients = trustme.CA(), trustme.CA()

    def tls_secret(certificate):
        return {
            "tls.crt": certificate.cert_chain_pems[0].bytes(),
            "tls.key": certificate.private_key_pem.bytes(),
            "ca.crt": servers.cert_pem.bytes(),
        }

    return {
        "server-tls": tls_secret(servers.issue_cert("tieline.reservoir.svc")),
        "client-tls": tls_secret(clients.issue_cert("simulator")),
        "client-ca": {"ca.crt": clients.cert_pem.bytes()},
        "tokens": {"token": b"new-token\nold-token\n"},
    }


@pytest.mark.parametrize(
    ("values", "refusals"),
    [
        ({}, []),
        ({"tls": {"existingSecret": "server-tls"}}, [(["CA"], "No tieline server is ready")]),
        (SECURED, [(["TOKEN_FILE"], "Bearer"), (["CERT", "KEY"], "No tieline server is ready")]),
    ],
    ids=["defaults", "tls", "mutual tls and token"],
)
def test_probes_metrics_and_helm_test(values, refusals, secrets, tmp_path):
    release = Release(values | {"serviceMonitor": {"enabled": True}})
    node = Node(release, secrets, tmp_path)
    with node.serving() as server:
        assert all(map(node.passes, ["startupProbe", "readinessProbe", "livenessProbe"]))

        normal, headless = release.all("Pod")
        for pod in (normal, headless):
            done = node.run(pod)
            assert done.returncode == 0, done.stderr
            assert "vapour" in done.stdout.lower()
        for missing, message in refusals:
            done = node.run(headless, without=[f"TIELINE_CLIENT_{each}" for each in missing])
            assert done.returncode == 1
            assert message in done.stderr

        (endpoint,) = release.one("ServiceMonitor")["spec"]["endpoints"]
        address = node.resolve("tieline-headless", endpoint["port"])
        with urlopen(f"http://{address}/metrics", timeout=10) as page:
            assert 'tieline_calls_total{code="OK",method="Flash"} 2.0' in page.read().decode()
        assert all("message" in json.loads(line) for line in server.log)


def test_a_stopping_pod_is_alive_but_not_ready_and_exits_in_time(tmp_path):
    release = Release({})
    node = Node(release, {}, tmp_path)
    with node.serving() as server:
        server.process.terminate()
        deadline = time.monotonic() + release.server_pod["spec"]["terminationGracePeriodSeconds"]
        while node.passes("readinessProbe"):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert node.passes("livenessProbe")
        assert server.process.wait(deadline - time.monotonic()) == 0
