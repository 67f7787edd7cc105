apiVersion: v2
name: tieline
description: Petroleum phase equilibria over gRPC
type: application
version: 0.1.0
appVersion: "0.1.0"
# gRPC probes are stable from this release.
kubeVersion: ">=1.27.0-0"
