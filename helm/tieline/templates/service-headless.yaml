# The address of every ready pod, for clients that balance their own calls.
# The metrics are here so that no load balancer exposes them.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "tieline.name" . }}-headless
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "tieline.labels" (list . "headless") | nindent 4 }}
spec:
  clusterIP: None
  selector:
    {{- include "tieline.selector" (list . "server") | nindent 4 }}
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
    - name: metrics
      port: 9090
      targetPort: metrics
