{{/* What the server's pods and the tests' pods have in common. */}}
{{- define "tieline.pod" -}}
automountServiceAccountToken: false
# A Service named tieline-server, say, would otherwise put TIELINE_SERVER_* in the environment.
enableServiceLinks: false
{{- range $field := list "imagePullSecrets" "nodeSelector" "tolerations" }}
{{- with get $.Values $field }}
{{ $field }}:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
securityContext:
  {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- end -}}

{{- define "tieline.container" -}}
{{- $image := .Values.image -}}
image: {{ printf "%s:%s" $image.repository ($image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ $image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end -}}

{{/*
Both take a dictionary of volumes, each a list of a Secret's name and the keys to show.
A volume whose Secret has no name is left out. No subPath is used: it would stop rotation.
*/}}
{{- define "tieline.volumes" -}}
- name: tmp
  emptyDir:
    sizeLimit: 256Mi
{{- range $volume, $secret := . }}
{{- if first $secret }}
- name: {{ $volume }}
  secret:
    secretName: {{ first $secret | quote }}
    items:
      {{- range rest $secret }}
      - key: {{ . }}
        path: {{ . }}
      {{- end }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "tieline.volumeMounts" -}}
- name: tmp
  mountPath: /tmp
{{- range $volume, $secret := . }}
{{- if first $secret }}
- name: {{ $volume }}
  mountPath: /etc/tieline/{{ $volume }}
  readOnly: true
{{- end }}
{{- end }}
{{- end -}}
