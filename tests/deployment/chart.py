"""The chart as real Helm renders it."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
CHART = ROOT / "helm" / "tieline"

SECURED = {
    "tls": {"existingSecret": "server-tls", "clientCASecret": "client-ca"},
    "auth": {"existingSecret": "tokens"},
    "tests": {"tlsSecret": "client-tls"},
}
EVERYTHING = SECURED | {
    "image": {"repository": "tieline", "tag": "7", "pullPolicy": "Always"},
    "imagePullSecrets": [{"name": "pull"}],
    "fullnameOverride": "pvt",
    "server": {"cachedFluids": 2_000_000, "logFormat": "text"},
    "extraArgs": ["--threads", "3"],
    "extraEnv": [{"name": "TZ", "value": "UTC"}],
    "service": {"type": "LoadBalancer", "annotations": {"team": "pvt"}},
    "autoscaling": {"enabled": True},
    "podDisruptionBudget": {"maxUnavailable": "25%"},
    "networkPolicy": {"clients": [{"namespaceSelector": {"matchLabels": {"team": "pvt"}}}]},
    "serviceMonitor": {"enabled": True, "labels": {"release": "prometheus"}},
    "podAnnotations": {"note": "1"},
    "podLabels": {"team": "pvt"},
    "nodeSelector": {"pool": "compute"},
    "tolerations": [{"key": "compute", "operator": "Exists"}],
    "affinity": {
        "podAntiAffinity": {
            "requiredDuringSchedulingIgnoredDuringExecution": [{"topologyKey": "rack"}]
        }
    },
    "topologySpreadConstraints": [
        {"maxSkew": 1, "topologyKey": "zone", "whenUnsatisfiable": "ScheduleAnyway"}
    ],
}


class HelmError(Exception):
    pass


def helm(*arguments, values):
    if not shutil.which("helm"):
        raise RuntimeError("helm is not on PATH: run `make chart-check`, which builds it.")
    done = subprocess.run(
        ["helm", *arguments, "--values", "-"],
        input=json.dumps({"image": {"repository": "tieline"}} | values),
        capture_output=True,
        text=True,
        timeout=60,
    )
    if done.returncode:
        raise HelmError(done.stdout + done.stderr)
    return done.stdout


class Release:
    def __init__(self, values, name="tieline", namespace="reservoir"):
        text = helm("template", name, CHART, "--namespace", namespace, values=values)
        self.objects = [each for each in yaml.safe_load_all(text) if each]

    def all(self, kind):
        return [each for each in self.objects if each["kind"] == kind]

    def one(self, kind):
        (only,) = self.all(kind)
        return only

    @property
    def server_pod(self):
        return self.one("Deployment")["spec"]["template"]


def image_environment():
    (instruction,) = re.findall(r"^ENV ((?:.*\\\n)*.*)", (ROOT / "Dockerfile").read_text(), re.M)
    return dict(re.findall(r"(\w+)=(\S+)", instruction))


def container_of(pod):
    (only,) = pod["spec"]["containers"]
    return only


def port_of(pod, name):
    (port,) = (each for each in container_of(pod)["ports"] if each["name"] == name)
    return port["containerPort"]


def selects(labels, target):
    return labels.items() <= target["metadata"]["labels"].items()
