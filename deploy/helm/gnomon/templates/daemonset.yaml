{{- $user := empty .Values.xdp | ternary 10123 0 }}
{{- $present := lookup "apps/v1" "DaemonSet" .Release.Namespace "gnomon" }}
{{- $presentUser := dig "spec" "template" "spec" "securityContext" "runAsUser" $user $present | int -}}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: gnomon
  namespace: {{ .Release.Namespace }}
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: gnomon
  minReadySeconds: 10
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      {{- if eq $user $presentUser }}
      # A node's new pod starts beside the old one, which is stopped only after the new one has served for 10 s.
      maxSurge: 1
      maxUnavailable: 0
      {{- else }}
      # Turning XDP on or off changes the user, so the old pod must go first.
      maxSurge: 0
      maxUnavailable: 1
      {{- end }}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gnomon
      annotations:
        checksum/settings: {{ include "gnomon.settings" . | sha256sum | quote }}
        prometheus.io/scrape: "true"
        prometheus.io/port: {{ include "gnomon.httpPort" . | quote }}
    spec:
      {{- range $name := list "nodeSelector" "tolerations" "priorityClassName" }}
      {{- with get $.Values $name }}
      {{- dict $name . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ quote . }}
        {{- end }}
      {{- end }}
      # A Service in between would cost a tracked connection for each request, and add delay one way.
      hostNetwork: true
      dnsPolicy: Default
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: {{ ne $user 0 }}
        # Only processes of one user can share a port.
        runAsUser: {{ $user }}
        runAsGroup: 10123
        fsGroup: 10123
        seccompProfile:
          type: RuntimeDefault
      {{- if .Values.hostPath }}
      initContainers:
        # The kubelet makes the node's folder for root, and fsGroup does not apply to it.
        - name: own-state
          image: {{ include "gnomon.image" . | quote }}
          command: ["chown", "-R", "{{ $user }}:10123", "/var/lib/gnomon"]
          securityContext:
            runAsNonRoot: false
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
              add: ["CHOWN", "DAC_OVERRIDE"]
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - name: state
              mountPath: /var/lib/gnomon
      {{- end }}
      containers:
        # No ports are declared: the scheduler would reserve them, and never place a second pod on the node.
        - name: gnomon
          image: {{ include "gnomon.image" . | quote }}
          args: ["serve", "--take-over"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
              {{- if .Values.xdp }}
              add: ["BPF", "NET_ADMIN", "PERFMON"]
              {{- end }}
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          # During an update the old pod would answer a probe over HTTP, so these two look inside the container.
          # The first holds off the liveness probe, since nothing listens before the first synchronisation.
          startupProbe:
            exec:
              command: ["gnomon-ready"]
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 450
          readinessProbe:
            exec:
              command: ["gnomon-ready"]
            periodSeconds: 5
            timeoutSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet:
              host: 127.0.0.1
              port: {{ include "gnomon.httpPort" . }}
              path: /healthz
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          volumeMounts:
            - name: settings
              mountPath: /etc/gnomon
              readOnly: true
            - name: state
              mountPath: /var/lib/gnomon
      volumes:
        - name: settings
          projected:
            defaultMode: 288 # 0440
            sources:
              - configMap:
                  name: gnomon
              {{- with include "gnomon.tlsSecret" . }}
              - secret:
                  name: {{ . }}
                  items:
                    - {key: tls.crt, path: tls/tls.crt}
                    - {key: tls.key, path: tls/tls.key}
              - secret:
                  name: {{ $.Values.nts.cookieSecret | default "gnomon-nts" }}
                  items:
                    - {key: secret, path: nts/secret}
              {{- end }}
        - name: state
          {{- with .Values.hostPath }}
          hostPath:
            path: {{ quote . }}
            type: DirectoryOrCreate
          {{- else }}
          emptyDir: {}
          {{- end }}
