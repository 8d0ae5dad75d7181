{{- with .Values.nts.certificate }}
{{- if or .dnsNames .issuerRef.name }}
{{- if not (and .dnsNames .issuerRef.name) }}
{{- fail "A certificate needs both nts.certificate.dnsNames and nts.certificate.issuerRef.name." }}
{{- end }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: gnomon
  namespace: {{ $.Release.Namespace }}
spec:
  secretName: {{ include "gnomon.tlsSecret" $ }}
  dnsNames: {{ toJson .dnsNames }}
  issuerRef: {{ toJson .issuerRef }}
  # P-256 makes the cheapest handshakes.
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Always}
{{- end }}
{{- end }}
