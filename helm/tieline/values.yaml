image:
  # Where you pushed the image that the Dockerfile builds. None is published.
  repository: ""
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Replaces the name that is made from the release's.
fullnameOverride: ""

# Not used with autoscaling.
replicaCount: 2

# The server runs one thread for each CPU of the limit.
resources:
  requests:
    cpu: 2
    memory: 1Gi
  limits:
    cpu: 2
    memory: 1Gi

# Flags of `tieline serve`.
server:
  # Allow 10 times this, plus 400 MiB, of memory.
  maxMessageMiB: 32
  maxCalls: 64
  cachedFluids: 256
  # A pod that is told to stop serves for the delay, then gives its calls the grace.
  drainDelaySeconds: 10
  shutdownGraceSeconds: 20
  maxConnectionAgeSeconds: 300
  logFormat: json
# These come last, so they win over the chart's own flags.
extraArgs: []
extraEnv: []

tls:
  # A Secret with tls.crt and tls.key. Turns TLS on.
  existingSecret: ""
  # A Secret with ca.crt. Clients must then show a certificate that it signed.
  clientCASecret: ""

auth:
  # A Secret with the key "token": the accepted bearer tokens, one on each line.
  existingSecret: ""

# The normal Service. The headless one has no settings.
service:
  type: ClusterIP
  annotations: {}

autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  targetCPUUtilizationPercentage: 70

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# The lists hold NetworkPolicy peers. An empty one admits nobody.
networkPolicy:
  enabled: true
  # Who may call: the pods of this namespace.
  clients:
    - podSelector: {}
  # Who may read the metrics: the pods of any namespace.
  scrapers:
    - namespaceSelector: {}

# Needs the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

# What `helm test` uses when TLS is on.
tests:
  # A Secret with ca.crt and, for mutual TLS, a client's tls.crt and tls.key.
  # tls.existingSecret if empty.
  tlsSecret: ""
  # A name in the server's certificate. NAME.NAMESPACE.svc, of the normal Service, if empty.
  serverName: ""

# Set the three numbers to null where the cluster assigns them.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile:
    type: RuntimeDefault

podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
