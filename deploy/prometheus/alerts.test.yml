# Run with: promtool test rules alerts.test.yml
# In each test, instance "a" has the fault and "b" comes near it without having it.
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - name: GnomonDown
    interval: 1m
    input_series:
      - {series: 'up{job="gnomon",instance="a"}', values: 1 0x5}
      - {series: 'up{job="gnomon",instance="b"}', values: 1 1 1 0 1 1}
      - {series: 'up{job="other",instance="b"}', values: 0x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: GnomonDown, exp_alerts: []}
      - eval_time: 3m
        alertname: GnomonDown
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, job: gnomon}
            exp_annotations:
              summary: a cannot be scraped
              description: Check that gnomon runs, and that Prometheus can reach its http.listen.

  - name: GnomonDown under service discovery
    interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods",instance="a",app_kubernetes_io_name="gnomon"}', values: 0x5}
      - {series: 'up{job="kubernetes-pods",instance="b",app_kubernetes_io_name="other"}', values: 0x5}
      - {series: 'up{job="consul",instance="c"}', values: 1 0x5}
      - {series: 'gnomon_ready{job="consul",instance="c"}', values: 1 stale}
      - {series: 'up{job="hosts",instance="d:10123"}', values: 0x5}
    alert_rule_test:
      - eval_time: 3m
        alertname: GnomonDown
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, job: kubernetes-pods, app_kubernetes_io_name: gnomon}
            exp_annotations:
              summary: a cannot be scraped
              description: Check that gnomon runs, and that Prometheus can reach its http.listen.
          - exp_labels: {instance: c, severity: critical, job: consul}
            exp_annotations:
              summary: c cannot be scraped
              description: Check that gnomon runs, and that Prometheus can reach its http.listen.
          - exp_labels: {instance: "d:10123", severity: critical, job: hosts}
            exp_annotations:
              summary: d:10123 cannot be scraped
              description: Check that gnomon runs, and that Prometheus can reach its http.listen.

  - name: GnomonGone
    interval: 1m
    input_series:
      - {series: 'up{job="pods",instance="a",pod="one"}', values: 1 1 stale}
      - {series: 'gnomon_ready{job="pods",instance="a",pod="one"}', values: 1 1 stale}
      - {series: 'up{job="pods",instance="b",pod="two"}', values: 1 1 stale}
      - {series: 'gnomon_ready{job="pods",instance="b",pod="two"}', values: 1 1 stale}
      - {series: 'up{job="pods",instance="b",pod="its-successor"}', values: _x4 1x80}
    alert_rule_test:
      - {eval_time: 11m, alertname: GnomonGone, exp_alerts: []}
      - {eval_time: 70m, alertname: GnomonGone, exp_alerts: []}
      - eval_time: 12m
        alertname: GnomonGone
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, job: pods}
            exp_annotations:
              summary: a is no longer a target
              description: Service discovery has dropped it. Unless it was retired, check its pod or host.

  - name: GnomonUnsynchronised
    interval: 1m
    input_series:
      - {series: 'gnomon_ready{instance="a"}', values: 0x10}
      - {series: 'gnomon_ready{instance="b"}', values: 0 0 0 1x7}
      - {series: 'gnomon_ready{instance="c"}', values: 0x10}
      - {series: 'gnomon_drained{instance="c"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: GnomonUnsynchronised, exp_alerts: []}
      - eval_time: 5m
        alertname: GnomonUnsynchronised
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: a has no time to give
              description: Its time is unfit, or over ready.max-bound. gnomon status gives the reason.

  - name: GnomonHoldover
    interval: 1m
    input_series:
      - {series: 'gnomon_clock_state{instance="a",state="holdover"}', values: 1x15}
      - {series: 'gnomon_clock_state{instance="b",state="holdover"}', values: 1x5 0x10}
      - {series: 'gnomon_clock_state{instance="b",state="synchronised"}', values: 0x5 1x10}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonHoldover, exp_alerts: []}
      - eval_time: 10m
        alertname: GnomonHoldover
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, state: holdover}
            exp_annotations:
              summary: a is coasting without a source
              description: Its error bound is growing. gnomon sources says what is wrong with each source.

  - name: GnomonHoldoverEnding
    interval: 1m
    input_series:
      - {series: 'gnomon_clock_state{instance="a",state="holdover"}', values: 1x15}
      - {series: 'gnomon_holdover_remaining_seconds{instance="a"}', values: 2070-60x15}
      - {series: 'gnomon_clock_state{instance="b",state="holdover"}', values: 0x15}
      - {series: 'gnomon_holdover_remaining_seconds{instance="b"}', values: 600x15}
    alert_rule_test:
      - {eval_time: 6m, alertname: GnomonHoldoverEnding, exp_alerts: []}
      - eval_time: 7m
        alertname: GnomonHoldoverEnding
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: a has under half an hour of holdover left
              description: Then it is unready. Give it a source, or move its clients.

  - name: GnomonLocalTime
    interval: 1m
    input_series:
      - {series: 'gnomon_clock_state{instance="a",state="local"}', values: 1x15}
      - {series: 'gnomon_clock_state{instance="b",state="local"}', values: 1x5 0x10}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonLocalTime, exp_alerts: []}
      - eval_time: 10m
        alertname: GnomonLocalTime
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, state: local}
            exp_annotations:
              summary: a serves time that no source has checked
              description: Clients use it, and it may be wrong by any amount. gnomon sources says what is wrong with each source.

  - name: GnomonErrorBoundWide
    interval: 1m
    input_series:
      - {series: 'gnomon_clock_error_bound_seconds{instance="a"}', values: 0.05 0.25x15}
      - {series: 'gnomon_ready{instance="a"}', values: 1x15}
      - {series: 'gnomon_clock_error_bound_seconds{instance="b"}', values: 16x15}
      - {series: 'gnomon_ready{instance="b"}', values: 0x15}
    alert_rule_test:
      - {eval_time: 10m, alertname: GnomonErrorBoundWide, exp_alerts: []}
      - eval_time: 11m
        alertname: GnomonErrorBoundWide
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a may be wrong by 250ms
              description: Add nearer sources, or look for congestion on the way to the present ones.

  - name: GnomonStepRefused
    interval: 1m
    input_series:
      - {series: 'gnomon_clock_refused_steps_total{instance="a"}', values: 0x3 1x30}
      - {series: 'gnomon_clock_refused_steps_total{instance="b"}', values: 2x30}
    alert_rule_test:
      - {eval_time: 25m, alertname: GnomonStepRefused, exp_alerts: []}
      - eval_time: 5m
        alertname: GnomonStepRefused
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a refused to step its clock
              description: Its sources jumped further than the settings allow. Find out which side is right.

  - name: GnomonSourceRejected
    interval: 1m
    input_series:
      - {series: 'gnomon_source_verdict{instance="a",source="s",verdict="unreachable"}', values: 1x29 0x40}
      - {series: 'gnomon_source_verdict{instance="a",source="s",verdict="falseticker"}', values: 0x29 1x40}
      - {series: 'gnomon_source_verdict{instance="b",source="s",verdict="spare"}', values: 1x70}
    alert_rule_test:
      - {eval_time: 59m, alertname: GnomonSourceRejected, exp_alerts: []}
      - eval_time: 60m
        alertname: GnomonSourceRejected
        exp_alerts:
          - exp_labels: {instance: a, severity: info, source: s}
            exp_annotations:
              summary: a cannot use s
              description: gnomon sources says why.

  - name: GnomonSourceSmearing
    interval: 1m
    input_series:
      - {series: 'gnomon_source_smearing{instance="a",source="s"}', values: 0 0 1x5}
      - {series: 'gnomon_source_smearing{instance="b",source="s"}', values: 0x7}
    alert_rule_test:
      - {eval_time: 1m, alertname: GnomonSourceSmearing, exp_alerts: []}
      - eval_time: 2m
        alertname: GnomonSourceSmearing
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, source: s}
            exp_annotations:
              summary: s seems to smear the leap second, and a has it as a source
              description: The error bound is wider until the smear ends. Follow sources that announce leap seconds instead.

  - name: GnomonReceiverLost
    interval: 1m
    input_series:
      - {series: 'gnomon_receiver_condition{instance="a",source="gps0",condition="locked"}', values: 1 0x10}
      - {series: 'gnomon_receiver_condition{instance="b",source="gps0",condition="locked"}', values: 1 0 0 1x8}
      - {series: 'gnomon_receiver_condition{instance="b",source="gps0",condition="no_fix"}', values: 0 1 1 0x8}
    alert_rule_test:
      - {eval_time: 5m, alertname: GnomonReceiverLost, exp_alerts: []}
      - eval_time: 6m
        alertname: GnomonReceiverLost
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, source: gps0, condition: locked}
            exp_annotations:
              summary: a has lost its receiver gps0
              description: gnomon sources says whether the device, the fix or the pulse is missing.

  - name: GnomonPulseRefused
    interval: 1m
    input_series:
      - {series: 'gnomon_source_verdict{instance="a",source="gps0",verdict="refused"}', values: 0 1x5}
      - {series: 'gnomon_source_verdict{instance="b",source="gps0",verdict="selected"}', values: 1x6}
    alert_rule_test:
      - {eval_time: 1m, alertname: GnomonPulseRefused, exp_alerts: []}
      - eval_time: 2m
        alertname: GnomonPulseRefused
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, source: gps0, verdict: refused}
            exp_annotations:
              summary: a refuses the pulse of gps0
              description: It moved further than the oscillator can explain. Suspect spoofing, or check clock.stability-ppm.

  - name: A receiver's alarms
    interval: 1m
    input_series:
      - {series: 'gnomon_receiver_alarm{instance="a",source="gps0",alarm="spoofing"}', values: 0 1 0x10}
      - {series: 'gnomon_receiver_alarm{instance="a",source="gps0",alarm="jamming"}', values: 0 1 1 0x9}
      - {series: 'gnomon_receiver_alarm{instance="b",source="gps0",alarm="antenna-open"}', values: 0 1x11}
      - {series: 'gnomon_warning{instance="b",setting="on-alarm"}', values: 1x12}
    alert_rule_test:
      - {eval_time: 0m, alertname: GnomonReceiverSpoofed, exp_alerts: []}
      - eval_time: 4m
        alertname: GnomonReceiverSpoofed
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, source: gps0, alarm: spoofing}
            exp_annotations:
              summary: The receiver gps0 of a may give false time (spoofing)
              description: Compare it with other sources. Unless it has on-alarm = drop, it is still used.
      - {eval_time: 7m, alertname: GnomonReceiverSpoofed, exp_alerts: []}
      - {eval_time: 2m, alertname: GnomonReceiverImpaired, exp_alerts: []}
      - eval_time: 3m
        alertname: GnomonReceiverImpaired
        exp_alerts:
          - exp_labels: {instance: b, severity: warning, source: gps0, alarm: antenna-open}
            exp_annotations:
              summary: The receiver gps0 of b reports antenna-open
              description: Check the antenna and its cable, and look for a transmitter nearby.
      - {eval_time: 11m, alertname: GnomonSettingFailing, exp_alerts: []}

  - name: GnomonKernelDrops
    interval: 1m
    input_series:
      - {series: 'gnomon_kernel_drops_total{instance="a"}', values: 0+600x20}
      - {series: 'gnomon_requests_total{instance="a",outcome="served"}', values: 0+4800x20}
      - {series: 'gnomon_requests_total{instance="a",outcome="rate_limited"}', values: 0+600x20}
      - {series: 'gnomon_kernel_drops_total{instance="b"}', values: 0+600x20}
      - {series: 'gnomon_requests_total{instance="b",outcome="served"}', values: 0+6000000x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonKernelDrops, exp_alerts: []}
      - eval_time: 15m
        alertname: GnomonKernelDrops
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a loses 10% of its requests unread
              description: They arrive faster than the workers read them. Give gnomon more cores, or raise net.core.rmem_max.

  - name: GnomonAddressUnserved
    interval: 1m
    input_series:
      - {series: 'gnomon_listener_up{instance="a",address="192.0.2.1:123"}', values: 0x15}
      - {series: 'gnomon_listener_up{instance="a",address="192.0.2.2:123"}', values: 0x15}
      - {series: 'gnomon_listener_up{instance="b",address="192.0.2.2:123"}', values: 1x15}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonAddressUnserved, exp_alerts: []}
      - eval_time: 10m
        alertname: GnomonAddressUnserved
        exp_alerts:
          - exp_labels: {address: "192.0.2.1:123", severity: warning}
            exp_annotations:
              summary: No gnomon serves 192.0.2.1:123
              description: No host that lists it has the address or the interface. gnomon status says which.

  - name: GnomonHardwareTimestampsLost
    interval: 1m
    input_series:
      - {series: 'gnomon_hardware_timestamps_ok{instance="a",interface="eth0"}', values: 0x35}
      - {series: 'gnomon_hardware_timestamps_ok{instance="b",interface="eth0"}', values: 0x5 1x30}
    alert_rule_test:
      - {eval_time: 29m, alertname: GnomonHardwareTimestampsLost, exp_alerts: []}
      - eval_time: 30m
        alertname: GnomonHardwareTimestampsLost
        exp_alerts:
          - exp_labels: {instance: a, interface: eth0, severity: info}
            exp_annotations:
              summary: a falls back on the kernel's timestamps on eth0
              description: Its time is right, but less precise. gnomon status says why the card gives none.

  - name: GnomonSettingFailing
    interval: 1m
    input_series:
      - {series: 'gnomon_warning{instance="a",setting="audit.dir"}', values: 1x15}
      - {series: 'gnomon_warning{instance="b",setting="audit.dir"}', values: 1x5 stale}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonSettingFailing, exp_alerts: []}
      - eval_time: 10m
        alertname: GnomonSettingFailing
        exp_alerts:
          - exp_labels: {instance: a, setting: audit.dir, severity: warning}
            exp_annotations:
              summary: a cannot do what audit.dir asks
              description: gnomon status gives the cause and the remedy.

  - name: GnomonHandshakesShed
    interval: 1m
    input_series:
      - {series: 'gnomon_nts_ke_sessions_total{instance="a",result="granted"}', values: 0+800x20}
      - {series: 'gnomon_nts_ke_sessions_total{instance="a",result="overloaded"}', values: 0+150x20}
      - {series: 'gnomon_nts_ke_sessions_total{instance="a",result="evicted"}', values: 0+50x20}
      - {series: 'gnomon_nts_ke_sessions_total{instance="b",result="rate_limited"}', values: 0+800x20}
      - {series: 'gnomon_nts_ke_sessions_total{instance="b",result="overloaded"}', values: 0+8x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: GnomonHandshakesShed, exp_alerts: []}
      - eval_time: 15m
        alertname: GnomonHandshakesShed
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a turns away 20% of NTS key exchanges
              description: They arrive faster than they are finished. Raise nts.max-connections or nts.threads, or add a server.

  - name: GnomonCertificateExpiring
    interval: 1m
    input_series:
      # Of 90 days, with 14 left after five minutes; and with 15 left.
      - {series: 'gnomon_nts_certificate_start_timestamp_seconds{instance="a"}', values: -6566100x10}
      - {series: 'gnomon_nts_certificate_expiry_timestamp_seconds{instance="a"}', values: 1209900x10}
      - {series: 'gnomon_nts_certificate_start_timestamp_seconds{instance="b"}', values: -6480000x10}
      - {series: 'gnomon_nts_certificate_expiry_timestamp_seconds{instance="b"}', values: 1296000x10}
      # Of six days: fresh; and with one left after five minutes.
      - {series: 'gnomon_nts_certificate_start_timestamp_seconds{instance="c"}', values: 0x10}
      - {series: 'gnomon_nts_certificate_expiry_timestamp_seconds{instance="c"}', values: 518400x10}
      - {series: 'gnomon_nts_certificate_start_timestamp_seconds{instance="d"}', values: -431700x10}
      - {series: 'gnomon_nts_certificate_expiry_timestamp_seconds{instance="d"}', values: 86700x10}
      # An older release does not give the start.
      - {series: 'gnomon_nts_certificate_expiry_timestamp_seconds{instance="e"}', values: 1209900x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: GnomonCertificateExpiring, exp_alerts: []}
      - eval_time: 6m
        alertname: GnomonCertificateExpiring
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: The NTS certificate of a is overdue for renewal
              description: Once it expires, new NTS clients get no time. Renew it.
          - exp_labels: {instance: d, severity: warning}
            exp_annotations:
              summary: The NTS certificate of d is overdue for renewal
              description: Once it expires, new NTS clients get no time. Renew it.
          - exp_labels: {instance: e, severity: warning}
            exp_annotations:
              summary: The NTS certificate of e is overdue for renewal
              description: Once it expires, new NTS clients get no time. Renew it.

  - name: GnomonLeapFileExpiring
    interval: 1m
    input_series:
      - {series: 'gnomon_leap_file_expiry_timestamp_seconds{instance="a"}', values: 1209900x10}
      - {series: 'gnomon_leap_file_expiry_timestamp_seconds{instance="b"}', values: 1296000x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: GnomonLeapFileExpiring, exp_alerts: []}
      - eval_time: 6m
        alertname: GnomonLeapFileExpiring
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: The leap-second file of a has less than 14 days left
              description: An expired file cannot announce the next leap second. Update tzdata, or replace the file.

  # After an hour, a only denies, b falls to a fifth, c was never busy, d is unsynchronised, and e is restarted.
  - name: GnomonTrafficStopped
    interval: 1m
    input_series:
      - {series: 'gnomon_requests_total{instance="a",outcome="served"}', values: 0+6000x60 360000+0x120}
      - {series: 'gnomon_requests_total{instance="a",outcome="denied"}', values: 0+0x60 0+6000x120}
      - {series: 'gnomon_requests_total{instance="b",outcome="served"}', values: 0+6000x60 361200+1200x120}
      - {series: 'gnomon_requests_total{instance="c",outcome="served"}', values: 0+30x60 1800+0x120}
      - {series: 'gnomon_requests_total{instance="d",outcome="served"}', values: 0+6000x60 360000+0x120}
      - {series: 'gnomon_requests_total{instance="e",outcome="served"}', values: 0+6000x60 0+6000x120}
      - {series: 'gnomon_ready{instance="a"}', values: 1x180}
      - {series: 'gnomon_ready{instance="b"}', values: 1x180}
      - {series: 'gnomon_ready{instance="c"}', values: 1x180}
      - {series: 'gnomon_ready{instance="e"}', values: 1x180}
      - {series: 'gnomon_ready{instance="d"}', values: 1x60 0x120}
    alert_rule_test:
      - {eval_time: 70m, alertname: GnomonTrafficStopped, exp_alerts: []}
      - eval_time: 80m
        alertname: GnomonTrafficStopped
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a serves under a tenth of its usual requests
              description: Check the firewall, the route, the access lists, and its score if it is in the NTP Pool.
      - eval_time: 3h
        alertname: GnomonTrafficStopped
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a serves under a tenth of its usual requests
              description: Check the firewall, the route, the access lists, and its score if it is in the NTP Pool.

  # After an hour, a is flooded, b grows fourfold, c grows a hundredfold to little, and d was always busy.
  - name: GnomonTrafficSurge
    interval: 1m
    input_series:
      - {series: 'gnomon_requests_total{instance="a",outcome="served"}', values: 0+30000x90}
      - {series: 'gnomon_requests_total{instance="a",outcome="rate_limited"}', values: 0+0x60 300000+300000x30}
      - {series: 'gnomon_requests_total{instance="b",outcome="served"}', values: 0+30000x60 1920000+120000x30}
      - {series: 'gnomon_requests_total{instance="c",outcome="served"}', values: 0+300x60 48000+30000x30}
      - {series: 'gnomon_requests_total{instance="d",outcome="served"}', values: 0+3000000x90}
    alert_rule_test:
      - {eval_time: 64m, alertname: GnomonTrafficSurge, exp_alerts: []}
      - eval_time: 75m
        alertname: GnomonTrafficSurge
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a gets over five times its usual requests
              description: gnomon clients --by network shows who sends them, and gnomon block shuts a network out.

  # b has as many failures but more successes, and c sees only a scanner.
  - name: GnomonHandshakesFailing
    interval: 1m
    input_series:
      - {series: 'gnomon_nts_ke_sessions_total{instance="a",result="tls_failed"}', values: 0+60x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="a",result="granted"}', values: 0+6x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="b",result="tls_failed"}', values: 0+60x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="b",result="granted"}', values: 0+90x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="b",result="rate_limited"}', values: 0+600x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="c",result="tls_failed"}', values: 0+1x30}
      - {series: 'gnomon_nts_ke_sessions_total{instance="c",result="granted"}', values: 0x30}
    alert_rule_test:
      - {eval_time: 14m, alertname: GnomonHandshakesFailing, exp_alerts: []}
      - eval_time: 20m
        alertname: GnomonHandshakesFailing
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: Most NTS key exchanges with a fail
              description: Clients may distrust its certificate. Run gnomon query --nts with its name from another host.

  - name: GnomonReloadFailed
    interval: 1m
    input_series:
      - {series: 'gnomon_warning{instance="a",setting="settings"}', values: 1x5}
      - {series: 'gnomon_warning{instance="b",setting="settings"}', values: 1 1 stale}
      - {series: 'gnomon_warning{instance="b",setting="audit.dir"}', values: 1x5}
    alert_rule_test:
      - {eval_time: 1m, alertname: GnomonReloadFailed, exp_alerts: []}
      - eval_time: 3m
        alertname: GnomonReloadFailed
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, setting: settings}
            exp_annotations:
              summary: a refused its new settings
              description: It runs on the old ones, and may not start again. gnomon check names the mistake.

  - name: GnomonCertificateNotLoaded
    interval: 1m
    input_series:
      - {series: 'gnomon_warning{instance="a",setting="nts.certificate"}', values: 1x5}
      - {series: 'gnomon_warning{instance="b",setting="nts.certificate"}', values: 1 stale}
      - {series: 'gnomon_warning{instance="b",setting="settings"}', values: 1x5}
    alert_rule_test:
      - {eval_time: 1m, alertname: GnomonCertificateNotLoaded, exp_alerts: []}
      - eval_time: 3m
        alertname: GnomonCertificateNotLoaded
        exp_alerts:
          - exp_labels: {instance: a, severity: warning, setting: nts.certificate}
            exp_annotations:
              summary: a cannot load its NTS certificate or key
              description: It serves the former certificate if it had one, and otherwise no NTS. gnomon status gives the cause.
