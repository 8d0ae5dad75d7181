apiVersion: v1
kind: ConfigMap
metadata:
  name: gnomon
  namespace: {{ .Release.Namespace }}
data:
  gnomon.conf: |
    {{- include "gnomon.settings" . | nindent 4 }}
