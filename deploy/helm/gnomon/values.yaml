# docs/kubernetes.md is the guide. A namespace holds one release.

image:
  repository: gnomon
  # Empty is the chart's appVersion.
  tag: ""
  pullSecrets: []

# Servers to follow, by name. Name four or more. For NTS or other options, add entries to settings.sources.
servers: []

# gnomon's own settings: any of docs/settings.md. A change rolls the pods.
settings:
  sources: []
  listen: ["0.0.0.0:123", "[::]:123"]
  access:
    allow: [127.0.0.0/8, 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, "::1", "fc00::/7"]
  # The NTP Pool's monitor scores a kiss as a failure and forgives a drop.
  rate-limit:
    kiss: false
  workers: 2
  clock:
    min-sources: 2
  http:
    # The probes and Prometheus follow this port.
    listen: 0.0.0.0:10123
    # For "gnomon clients". Whoever can reach the port sees the addresses too.
    show-clients: true
  state-dir: /var/lib/gnomon
  audit:
    dir: /var/lib/gnomon/audit
  control-socket: /dev/shm/gnomon.control

# The node's folder for the state and the audit log. With "" they go when the pod does, and nothing runs as root.
# The folder is given to the pod's user with all that it holds, so its path must have "gnomon" in it.
hostPath: /var/lib/gnomon-fleet

nts:
  # Serve NTS with the certificate in this Secret, of type kubernetes.io/tls.
  tlsSecret: ""
  # A Secret whose key "secret" all pods make their cookies from. With "" the chart makes one, and keeps it.
  cookieSecret: ""
  # Or have cert-manager fill the Secret, which is gnomon-tls unless named above.
  certificate:
    dnsNames: []
    issuerRef:
      name: ""
      kind: ClusterIssuer

# Interfaces on which to answer in the kernel. The pods then run as root, with capabilities: read docs/xdp.md first.
xdp: []

# For the Prometheus Operator. The labels are those by which your Prometheus selects such objects.
podMonitor:
  enabled: false
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

nodeSelector: {}
tolerations: []
priorityClassName: ""

# There is no limit on CPU, because a throttled server answers late.
resources:
  requests:
    cpu: 250m
    memory: 256Mi
  limits:
    memory: 384Mi
