# One gnomon on each node that is labelled for it. Replace the sources and the image with your own, as
# docs/kubernetes.md says. tools/make-manifests makes this file from the chart in deploy/helm.
apiVersion: v1
kind: Namespace
metadata:
  name: gnomon
  labels:
    # The stricter levels forbid host networking.
    pod-security.kubernetes.io/enforce: privileged
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: gnomon
  namespace: gnomon
data:
  gnomon.conf: |
    sources = [
      {"server":"ntp1.example.org"}
      {"server":"ntp2.example.org"}
      {"server":"ntp3.example.org"}
      {"server":"ntp4.example.org"}
    ]
    access = {"allow":["127.0.0.0/8","10.0.0.0/8","172.16.0.0/12","192.168.0.0/16","::1","fc00::/7"]}
    audit = {"dir":"/var/lib/gnomon/audit"}
    clock = {"min-sources":2}
    control-socket = "/dev/shm/gnomon.control"
    http = {"listen":"0.0.0.0:10123","show-clients":true}
    listen = ["0.0.0.0:123","[::]:123"]
    nts = {"certificate":"tls/tls.crt","private-key":"tls/tls.key","secret-file":"nts/secret"}
    rate-limit = {"kiss":false}
    state-dir = "/var/lib/gnomon"
    workers = 2
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: gnomon
  namespace: gnomon
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: gnomon
  minReadySeconds: 10
  updateStrategy:
    type: RollingUpdate
    rollingUpdate:
      # A node's new pod starts beside the old one, which is stopped only after the new one has served for 10 s.
      maxSurge: 1
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gnomon
      annotations:
        checksum/settings: "93408d1c9ec52a7a0c9670645b613fd024c65224f19a2cfa8b3e7f7fa09e4004"
        prometheus.io/scrape: "true"
        prometheus.io/port: "10123"
    spec:
      nodeSelector:
        gnomon: serve
      # A Service in between would cost a tracked connection for each request, and add delay one way.
      hostNetwork: true
      dnsPolicy: Default
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        # Only processes of one user can share a port.
        runAsUser: 10123
        runAsGroup: 10123
        fsGroup: 10123
        seccompProfile:
          type: RuntimeDefault
      initContainers:
        # The kubelet makes the node's folder for root, and fsGroup does not apply to it.
        - name: own-state
          image: "gnomon:0.2.0"
          command: ["chown", "-R", "10123:10123", "/var/lib/gnomon"]
          securityContext:
            runAsNonRoot: false
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
              add: ["CHOWN", "DAC_OVERRIDE"]
          resources:
            limits:
              memory: 384Mi
            requests:
              cpu: 250m
              memory: 256Mi
          volumeMounts:
            - name: state
              mountPath: /var/lib/gnomon
      containers:
        # No ports are declared: the scheduler would reserve them, and never place a second pod on the node.
        - name: gnomon
          image: "gnomon:0.2.0"
          args: ["serve", "--take-over"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
          resources:
            limits:
              memory: 384Mi
            requests:
              cpu: 250m
              memory: 256Mi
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
              port: 10123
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
              - secret:
                  name: gnomon-tls
                  items:
                    - {key: tls.crt, path: tls/tls.crt}
                    - {key: tls.key, path: tls/tls.key}
              - secret:
                  name: gnomon-nts
                  items:
                    - {key: secret, path: nts/secret}
        - name: state
          hostPath:
            path: "/var/lib/gnomon-fleet"
            type: DirectoryOrCreate
