{{- $name := include "tieline.name" . -}}
{{- $tls := .Values.tls -}}
{{- $secrets := dict "auth" (list .Values.auth.existingSecret "token") -}}
{{- $variables := dict -}}
{{- if .Values.auth.existingSecret -}}
  {{- $_ := set $variables "TOKEN_FILE" "/etc/tieline/auth/token" -}}
{{- end -}}
{{- if $tls.existingSecret -}}
  {{- $secret := list (.Values.tests.tlsSecret | default $tls.existingSecret) "ca.crt" -}}
  {{- $serverName := .Values.tests.serverName | default (printf "%s.%s.svc" $name .Release.Namespace) -}}
  {{- $_ := set $variables "SERVER_NAME" $serverName -}}
  {{- $_ := set $variables "CA" "/etc/tieline/tls/ca.crt" -}}
  {{- if $tls.clientCASecret -}}
    {{- $secret = concat $secret (list "tls.crt" "tls.key") -}}
    {{- $_ := set $variables "CERT" "/etc/tieline/tls/tls.crt" -}}
    {{- $_ := set $variables "KEY" "/etc/tieline/tls/tls.key" -}}
  {{- end -}}
  {{- $_ := set $secrets "tls" $secret -}}
{{- end -}}

{{- range $suffix := list "" "-headless" }}
---
apiVersion: v1
kind: Pod
metadata:
  name: {{ $name }}-test{{ $suffix }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "tieline.labels" (list $ "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    # The pod stays until the next test, so that its log can be read.
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "tieline.pod" $ | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: flash
      {{- include "tieline.container" $ | nindent 6 }}
      args:
        - flash
        - spe5
        - --temperature=71C
        - --pressure=120bar
        - --server=dns:///{{ $name }}{{ $suffix }}:50051
      {{- with $variables }}
      env:
        {{- range $variable, $value := . }}
        - name: TIELINE_CLIENT_{{ $variable }}
          value: {{ quote $value }}
        {{- end }}
      {{- end }}
      resources:
        requests:
          cpu: 100m
          memory: 256Mi
        limits:
          cpu: 1
          memory: 256Mi
      volumeMounts:
        {{- include "tieline.volumeMounts" $secrets | nindent 8 }}
  volumes:
    {{- include "tieline.volumes" $secrets | nindent 4 }}
{{- end }}
