{{- define "gnomon.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{/* Empty without NTS. */}}
{{- define "gnomon.tlsSecret" -}}
{{ .Values.nts.tlsSecret | default (empty .Values.nts.certificate.dnsNames | ternary "" "gnomon-tls") }}
{{- end }}

{{- define "gnomon.httpPort" -}}
{{- $listen := dig "http" "listen" "" .Values.settings | toString }}
{{- if not (regexMatch "^(0\\.0\\.0\\.0|127\\.0\\.0\\.1|\\[::\\]):[0-9]+$" $listen) }}
{{- fail "The liveness probe asks 127.0.0.1. Set settings.http.listen to 0.0.0.0:PORT, [::]:PORT or 127.0.0.1:PORT." }}
{{- end }}
{{- regexFind "[0-9]+$" $listen }}
{{- end }}

{{/* gnomon.conf. JSON is HOCON too. */}}
{{- define "gnomon.settings" -}}
{{- $settings := deepCopy .Values.settings }}
{{- $sources := $settings.sources | default list }}
{{- range .Values.servers }}
{{- $sources = append $sources (dict "server" .) }}
{{- end }}
{{- if not (or $sources (get $settings "local-stratum")) }}
{{- fail "No source is built in. Name some, as in --set 'servers={ntp1.example.org,ntp2.example.org}'." }}
{{- end }}
{{- $least := dig "clock" "min-sources" 1 $settings | int }}
{{- if and .Values.servers (not $settings.sources) (lt (len $sources) $least) }}
{{- fail (printf "%d servers must agree, so no pod would get ready. Name more, or lower settings.clock.min-sources." $least) }}
{{- end }}
{{- if $settings.xdp }}
{{- fail "Set xdp instead of settings.xdp, so that the pods get the capabilities too." }}
{{- end }}
{{- with .Values.xdp }}
{{- $_ := set $settings "xdp" . }}
{{- end }}
{{- if include "gnomon.tlsSecret" . }}
{{- $files := dict "certificate" "tls/tls.crt" "private-key" "tls/tls.key" "secret-file" "nts/secret" }}
{{- $_ := merge $settings (dict "nts" $files) }}
{{- end -}}
sources = [
{{- range $sources }}
  {{ toRawJson . }}
{{- end }}
]
{{- range $name, $value := omit $settings "sources" }}
{{ $name }} = {{ toRawJson $value }}
{{- end }}
{{- end }}
