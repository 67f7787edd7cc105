"""The rendered objects are valid, restricted, and refer to one another."""

import re
import tomllib

import kubernetes_validate
import pytest
import yaml

from tests.deployment.chart import (
    CHART,
    EVERYTHING,
    ROOT,
    Release,
    container_of,
    helm,
    image_environment,
    port_of,
    selects,
)

_METADATA = yaml.safe_load((CHART / "Chart.yaml").read_text())
_OLDEST_KUBERNETES = re.search(r"\d+\.\d+", _METADATA["kubeVersion"])[0]
_NEWEST_KUBERNETES = "1.37"
_LEAST = {
    "networkPolicy": {"enabled": False},
    "podDisruptionBudget": {"enabled": False},
    "podSecurityContext": {"runAsUser": None, "runAsGroup": None, "fsGroup": None},
    "resources": {"limits": None},
}
each_setup = pytest.mark.parametrize(
    "values", [{}, EVERYTHING, _LEAST], ids=["defaults", "everything", "least"]
)


@pytest.fixture(scope="module")
def release():
    return Release(EVERYTHING)


@each_setup
def test_helm_lint_has_no_warning(values):
    assert "0 chart(s) failed" in helm("lint", "--strict", CHART, values=values)


@each_setup
@pytest.mark.parametrize("version", [_OLDEST_KUBERNETES, _NEWEST_KUBERNETES])
def test_objects_fit_the_kubernetes_schemas(values, version):
    # A ServiceMonitor's schema belongs to the Prometheus Operator.
    built_in = [each for each in Release(values).objects if each["kind"] != "ServiceMonitor"]
    checked = {kubernetes_validate.validate(each, version, strict=True) for each in built_in}
    assert checked == {version}


def test_the_schemas_catch_a_misspelt_field():
    deployment = Release({}).one("Deployment")
    container_of(deployment["spec"]["template"])["livenesProbe"] = {}
    with pytest.raises(kubernetes_validate.ValidationError, match="livenesProbe"):
        kubernetes_validate.validate(deployment, _NEWEST_KUBERNETES, strict=True)


@each_setup
def test_every_pod_is_restricted(values):
    release = Release(values)
    for pod in [release.server_pod, *release.all("Pod")]:
        spec = pod["spec"]
        assert spec["securityContext"]["runAsNonRoot"] is True
        assert spec["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert spec["automountServiceAccountToken"] is spec["enableServiceLinks"] is False
        assert all(volume.keys() <= {"name", "emptyDir", "secret"} for volume in spec["volumes"])
        assert container_of(pod)["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }


def test_selectors_take_the_servers_and_not_the_tests_or_another_release(release):
    selectors = [
        *(service["spec"]["selector"] for service in release.all("Service")),
        release.one("Deployment")["spec"]["selector"]["matchLabels"],
        release.one("PodDisruptionBudget")["spec"]["selector"]["matchLabels"],
        release.one("NetworkPolicy")["spec"]["podSelector"]["matchLabels"],
    ]
    others = [*release.all("Pod"), Release({}, name="other").server_pod]
    for selector in selectors:
        assert selects(selector, release.server_pod)
        assert not any(selects(selector, pod) for pod in others)


def test_each_pod_is_scraped_once(release):
    monitor = release.one("ServiceMonitor")
    selector = monitor["spec"]["selector"]["matchLabels"]
    (service,) = (each for each in release.all("Service") if selects(selector, each))
    assert service["spec"]["clusterIP"] == "None"
    assert monitor["metadata"]["labels"]["release"] == "prometheus"


def test_the_autoscaler_alone_sets_the_replicas(release):
    deployment = release.one("Deployment")
    target = release.one("HorizontalPodAutoscaler")["spec"]["scaleTargetRef"]
    assert target["name"] == deployment["metadata"]["name"]
    assert "replicas" not in deployment["spec"]
    assert Release({"replicaCount": 0}).one("Deployment")["spec"]["replicas"] == 0


def test_the_network_policy_admits_each_kind_of_peer_to_its_own_port(release):
    policy = release.one("NetworkPolicy")["spec"]
    calls, scrapes = policy["ingress"]
    assert calls["ports"] == [{"port": port_of(release.server_pod, "grpc")}]
    assert calls["from"][1:] == EVERYTHING["networkPolicy"]["clients"]
    assert scrapes["ports"] == [{"port": port_of(release.server_pod, "metrics")}]
    assert "Egress" in policy["policyTypes"]
    assert "egress" not in policy


def test_empty_lists_of_peers_admit_only_the_tests():
    release = Release({"networkPolicy": {"clients": [], "scrapers": []}})
    (rule,) = release.one("NetworkPolicy")["spec"]["ingress"]
    (peer,) = rule["from"]
    labels = peer["podSelector"]["matchLabels"]
    assert [selects(labels, pod) for pod in release.all("Pod")] == [True, True]
    assert not selects(labels, release.server_pod)


def test_a_pod_has_time_to_drain():
    pod = Release({"server": {"drainDelaySeconds": 15, "shutdownGraceSeconds": 600}}).server_pod
    assert {"--drain-delay-s=15", "--shutdown-grace-s=600"} <= set(container_of(pod)["args"])
    assert pod["spec"]["terminationGracePeriodSeconds"] > 615


@pytest.mark.parametrize("name", ["a" * 53, "a" * 48 + "-b", "field.north", "true"])
def test_awkward_release_names_make_valid_objects(name):
    objects = Release({}, name=name, namespace="2026").objects
    assert len({(each["kind"], each["metadata"]["name"]) for each in objects}) == len(objects)
    for each in objects:
        assert re.fullmatch(r"[a-z][-a-z0-9]{0,61}[a-z0-9]", each["metadata"]["name"])
        assert each["metadata"]["namespace"] == "2026"
        assert each["metadata"]["labels"]["app.kubernetes.io/instance"] == name


def test_the_chart_agrees_with_the_image_and_the_package():
    pod, dockerfile = Release({}).server_pod, (ROOT / "Dockerfile").read_text()
    user, container = pod["spec"]["securityContext"], container_of(pod)
    assert f"USER {user['runAsUser']}:{user['runAsGroup']}\n" in dockerfile
    assert 'ENTRYPOINT ["tieline"]' in dockerfile
    (writable,) = (each for each in container["volumeMounts"] if not each.get("readOnly"))
    assert image_environment()["TIELINE_CACHE_DIR"].startswith(writable["mountPath"] + "/")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert container["image"] == f"tieline:{version}"
