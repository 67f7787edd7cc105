# One address. It balances connections, so each client stays with one pod at a time.
apiVersion: v1
kind: Service
metadata:
  {{- include "tieline.metadata" . | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "tieline.selector" (list . "server") | nindent 4 }}
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
