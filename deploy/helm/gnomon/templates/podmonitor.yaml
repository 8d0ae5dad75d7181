{{- if .Values.podMonitor.enabled }}
{{- $port := include "gnomon.httpPort" . }}
{{- if hasPrefix "127." .Values.settings.http.listen }}
{{- fail "Prometheus cannot reach 127.0.0.1 on a node. Set settings.http.listen to 0.0.0.0:PORT, or turn podMonitor off." }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: gnomon
  namespace: {{ .Release.Namespace }}
  labels: {{ toJson .Values.podMonitor.labels }}
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: gnomon
  podMetricsEndpoints:
    - path: /metrics
      relabelings:
        # The pods declare no port, so the address is put together here, for IPv4 and for IPv6.
        - sourceLabels: [__meta_kubernetes_pod_ip]
          regex: "([^:]+)"
          replacement: "$1:{{ $port }}"
          targetLabel: __address__
        - sourceLabels: [__meta_kubernetes_pod_ip]
          regex: "(.*:.*)"
          replacement: "[$1]:{{ $port }}"
          targetLabel: __address__
        # A node is one target, whichever pod answers there, so its series and its alerts outlast an update.
        - {sourceLabels: [__meta_kubernetes_pod_node_name], targetLabel: instance}
        - {replacement: gnomon, targetLabel: job}
        - {action: labeldrop, regex: pod|container}
{{- end }}
