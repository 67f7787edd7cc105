{{/* Short enough for the longest suffix, "-test-headless", within 63 characters. */}}
{{- define "tieline.name" -}}
{{- $release := .Release.Name | replace "." "-" -}}
{{- $name := ternary $release (printf "%s-tieline" $release) (contains "tieline" $release) -}}
{{- .Values.fullnameOverride | default $name | trunc 49 | trimAll "-" -}}
{{- end -}}

{{/* Both take a list: the root context and a component. */}}
{{- define "tieline.selector" -}}
app.kubernetes.io/name: tieline
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "tieline.labels" -}}
{{- $root := first . -}}
{{ include "tieline.selector" . }}
app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ $root.Release.Service }}
helm.sh/chart: {{ printf "tieline-%s" $root.Chart.Version | replace "+" "_" }}
{{- end -}}

{{- define "tieline.metadata" -}}
name: {{ include "tieline.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "tieline.labels" (list . "server") | nindent 2 }}
{{- end -}}
