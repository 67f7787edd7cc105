{{/* Faults in the values that the schema can't explain. */}}
{{- define "tieline.checkValues" -}}
{{- if not .Values.image.repository -}}
{{- fail "Set image.repository to where you pushed the image that the Dockerfile builds." -}}
{{- end -}}

{{- if and .Values.tls.clientCASecret (not .Values.tls.existingSecret) -}}
{{- fail "tls.clientCASecret needs tls.existingSecret, the server's own certificate." -}}
{{- end -}}

{{- with .Values.autoscaling -}}
{{- if and .enabled (gt (int .minReplicas) (int .maxReplicas)) -}}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas." -}}
{{- end -}}
{{- end -}}

{{- range $label, $_ := include "tieline.labels" (list . "server") | fromYaml -}}
{{- if hasKey ($.Values.podLabels | default dict) $label -}}
{{- fail (printf "podLabels can't hold %s, which the chart sets." $label) -}}
{{- end -}}
{{- end -}}

{{- $limit := dig "limits" "memory" "" (.Values.resources | default dict) | toString -}}
{{- $needed := add 400 (mul 10 .Values.server.maxMessageMiB) -}}
{{- range $unit, $bytes := dict "M" 1e6 "G" 1e9 "Mi" 1048576 "Gi" 1073741824 -}}
{{- if and (hasSuffix $unit $limit) (lt (mulf (trimSuffix $unit $limit) $bytes) (mulf $needed 1048576)) -}}
{{- fail (printf "resources.limits.memory is %s. Raise it to %dMi, or lower server.maxMessageMiB." $limit $needed) -}}
{{- end -}}
{{- end -}}
{{- end -}}
