"""Values reach the objects, are documented, and are refused when they are wrong."""

import json

import pytest
import yaml

from tests.deployment.chart import CHART, EVERYTHING, ROOT, HelmError, Release, container_of


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"image": {"repository": ""}}, "Set image.repository"),
        ({"replicas": 3}, "'replicas' not allowed"),
        ({"tls": {"secretName": "server-tls"}}, "'secretName' not allowed"),
        ({"tls": {"clientCASecret": "client-ca"}}, "needs tls.existingSecret"),
        ({"server": {"maxCalls": 0}}, "/server/maxCalls"),
        ({"server": {"maxCalls": None}}, "missing property 'maxCalls'"),
        ({"server": {"logFormat": "xml"}}, "/server/logFormat"),
        ({"server": {"maxMessageMiB": 256}}, "is 1Gi. Raise it to 2960Mi"),
        ({"resources": {"limits": {"memory": "0.5G"}}}, "is 0.5G. Raise it to 720Mi"),
        ({"autoscaling": {"enabled": True, "minReplicas": 11}}, "minReplicas is above"),
        ({"podDisruptionBudget": {"maxUnavailable": "half"}}, "/maxUnavailable"),
        ({"podLabels": {"app.kubernetes.io/name": "x"}}, "can't hold app.kubernetes.io/name"),
    ],
)
def test_a_wrong_value_is_refused_by_name(values, message):
    with pytest.raises(HelmError, match=message):
        Release(values)


def test_values_reach_the_pod():
    pod = Release(EVERYTHING).server_pod
    scheduling = ["nodeSelector", "tolerations", "affinity", "topologySpreadConstraints"]
    for field in ["imagePullSecrets", *scheduling]:
        assert pod["spec"][field] == EVERYTHING[field]
    assert pod["metadata"]["annotations"] == EVERYTHING["podAnnotations"]
    assert pod["metadata"]["labels"]["team"] == "pvt"
    container = container_of(pod)
    assert container["image"] == "tieline:7"
    assert container["env"] == EVERYTHING["extraEnv"]
    assert container["args"][-2:] == EVERYTHING["extraArgs"]
    # Helm reads numbers as floats, and would print this one as 2e+06.
    assert "--cached-fluids=2000000" in container["args"]


def test_every_value_has_a_schema_and_is_documented():
    defaults = yaml.safe_load((CHART / "values.yaml").read_text())
    schema = json.loads((CHART / "values.schema.json").read_text())["properties"]
    page = (ROOT / "docs" / "kubernetes.md").read_text()
    assert schema.keys() - {"global"} == defaults.keys()
    for name in defaults:
        fields = schema[name].get("properties", {})
        for path in [f"{name}.{field}" for field in fields] or [name]:
            assert f"`{path}`" in page
