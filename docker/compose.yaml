# gnomon, Prometheus and Grafana on one host. From the project's root:
#   echo 'net.ipv4.ip_unprivileged_port_start = 123' | sudo tee /etc/sysctl.d/61-gnomon.conf
#   sudo sysctl -p /etc/sysctl.d/61-gnomon.conf
#   GNOMON_SERVERS=HOST,HOST,HOST,HOST docker compose -f docker/compose.yaml up -d
# The dashboard is then at http://127.0.0.1:3000/. docs/pool.md makes this a pool server with NTS.
# Variables may also stand in a file .env beside this one, and there any GNOMON_* setting counts.
#
# All three use the host's network: a published port costs a tracked connection for each request, and Docker's proxy
# can hide every client behind one address.
name: gnomon

services:
  gnomon:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: gnomon
    network_mode: host
    restart: unless-stopped
    # Docker's default. Podman would give it no time to answer what is queued and to save its state.
    stop_grace_period: 10s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    tmpfs: ["/tmp:noexec,size=16m"]
    # Beside a running gnomon, which is how ./upgrade starts it, it takes over. "status" exits with 3 if there is none.
    entrypoint:
      - sh
      - -c
      - |
        if [ "$$*" = serve ]; then
          gnomon status >/dev/null 2>&1
          [ $$? -gt 1 ] || set -- serve --take-over
        fi
        exec gnomon "$$@"
      - gnomon
    command: [serve]
    env_file:
      - {path: .env, required: false}
    environment:
      - GNOMON_SERVERS
      - GNOMON_POOLS
      - GNOMON_LOCAL_STRATUM
      - GNOMON_LISTEN
      - GNOMON_ACCESS_ALLOW
    volumes:
      - ${SETTINGS_FOLDER:-./settings}:/etc/gnomon:ro
      - state:/var/lib/gnomon
      - audit:/var/log/gnomon

  prometheus:
    image: ${PROMETHEUS_IMAGE:-prom/prometheus}
    network_mode: host
    restart: unless-stopped
    cap_drop: [ALL]
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ../deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: ${GRAFANA_IMAGE:-grafana/grafana}
    network_mode: host
    restart: unless-stopped
    cap_drop: [ALL]
    depends_on: [prometheus]
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/gnomon.json
    volumes:
      - ../deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ../deploy/grafana/dashboards:/var/lib/grafana/dashboards:ro

volumes:
  state:
  audit:
  prometheus:
