{{- include "tieline.checkValues" . -}}
{{- $server := .Values.server -}}
{{- $secrets := dict
  "tls" (list .Values.tls.existingSecret "tls.crt" "tls.key")
  "client-ca" (list .Values.tls.clientCASecret "ca.crt")
  "auth" (list .Values.auth.existingSecret "token")
-}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tieline.metadata" . | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ int .Values.replicaCount }}
  {{- end }}
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 25%
  # By default gRPC looks a name up at most every 30 s: an update must not replace all pods sooner.
  minReadySeconds: 30
  # Longer than the startup probe waits.
  progressDeadlineSeconds: 900
  selector:
    matchLabels:
      {{- include "tieline.selector" (list . "server") | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "tieline.labels" (list . "server") | nindent 8 }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "tieline.pod" . | nindent 6 }}
      {{- range $field := list "affinity" "topologySpreadConstraints" }}
      {{- with get $.Values $field }}
      {{ $field }}:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      terminationGracePeriodSeconds: {{ add $server.drainDelaySeconds $server.shutdownGraceSeconds 5 }}
      containers:
        - name: server
          {{- include "tieline.container" . | nindent 10 }}
          args:
            - serve
            - --listen=0.0.0.0:50051
            - --health-listen=0.0.0.0:50052
            - --metrics-listen=0.0.0.0:9090
            - --max-message-mib={{ int $server.maxMessageMiB }}
            - --max-calls={{ int $server.maxCalls }}
            - --cached-fluids={{ int $server.cachedFluids }}
            - --drain-delay-s={{ int $server.drainDelaySeconds }}
            - --shutdown-grace-s={{ int $server.shutdownGraceSeconds }}
            - --max-connection-age-s={{ int $server.maxConnectionAgeSeconds }}
            - --log-format={{ $server.logFormat }}
            {{- if .Values.tls.existingSecret }}
            - --tls-cert=/etc/tieline/tls/tls.crt
            - --tls-key=/etc/tieline/tls/tls.key
            {{- end }}
            {{- if .Values.tls.clientCASecret }}
            - --tls-client-ca=/etc/tieline/client-ca/ca.crt
            {{- end }}
            {{- if .Values.auth.existingSecret }}
            - --token-file=/etc/tieline/auth/token
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- with .Values.extraEnv }}
          env:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - name: grpc
              containerPort: 50051
            - name: health
              containerPort: 50052
            - name: metrics
              containerPort: 9090
          # Probes have no TLS, so they use the health port. This one allows ten minutes to compile.
          startupProbe:
            grpc:
              port: 50052
              service: tieline.v1.PhaseEquilibriumService
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            grpc:
              port: 50052
              service: tieline.v1.PhaseEquilibriumService
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 3
          livenessProbe:
            grpc:
              port: 50052
              service: liveness
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            {{- include "tieline.volumeMounts" $secrets | nindent 12 }}
      volumes:
        {{- include "tieline.volumes" $secrets | nindent 8 }}
