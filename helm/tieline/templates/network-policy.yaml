{{- if .Values.networkPolicy.enabled -}}
# The server calls nobody. Probes need no rule, since a pod's own node is always admitted.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "tieline.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "tieline.selector" (list . "server") | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: 50051
      from:
        - podSelector:
            matchLabels:
              {{- include "tieline.selector" (list . "test") | nindent 14 }}
        {{- with .Values.networkPolicy.clients }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    {{- /* A rule with an empty "from" would admit everybody. */}}
    {{- with .Values.networkPolicy.scrapers }}
    - ports:
        - port: 9090
      from:
        {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}
