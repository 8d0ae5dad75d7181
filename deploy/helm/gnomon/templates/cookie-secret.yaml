{{- if and (include "gnomon.tlsSecret" .) (not .Values.nts.cookieSecret) }}
{{- $present := lookup "v1" "Secret" .Release.Namespace "gnomon-nts" }}
# The same on every node, so that each accepts the cookies of the others and of the pod that it replaces.
apiVersion: v1
kind: Secret
metadata:
  name: gnomon-nts
  namespace: {{ .Release.Namespace }}
data:
  secret: {{ dig "data" "secret" (randBytes 32 | sha256sum | b64enc) $present }}
{{- end }}
