groups:
  - name: gnomon
    rules:
      # Service discovery names jobs as it likes. So a target also counts as gnomon by its pod's label, by its port,
      # or because it has given gnomon's metrics.
      - alert: GnomonDown
        expr: |
          up == 0 and on (job, instance) (
            up{job="gnomon"}
            or up{app_kubernetes_io_name="gnomon"}
            or up{instance=~".*:10123"}
            or count_over_time(gnomon_ready[7d])
          )
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"
          description: Check that gnomon runs, and that Prometheus can reach its http.listen.

      # A pod that is evicted, or cannot be scheduled, is no target at all. For a retired server this ends after an hour.
      - alert: GnomonGone
        expr: count by (job, instance) (count_over_time(gnomon_ready[1h])) unless on (instance) up
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is no longer a target"
          description: Service discovery has dropped it. Unless it was retired, check its pod or host.

      - alert: GnomonUnsynchronised
        expr: gnomon_ready == 0 unless gnomon_drained == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no time to give"
          description: Its time is unfit, or over ready.max-bound. gnomon status gives the reason.

      - alert: GnomonHoldover
        expr: gnomon_clock_state{state="holdover"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is coasting without a source"
          description: Its error bound is growing. gnomon sources says what is wrong with each source.

      - alert: GnomonHoldoverEnding
        expr: gnomon_holdover_remaining_seconds < 1800 and ignoring (state) gnomon_clock_state{state="holdover"} == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has under half an hour of holdover left"
          description: Then it is unready. Give it a source, or move its clients.

      # Silence it for a network that is meant to run on local-stratum or on orphans.
      - alert: GnomonLocalTime
        expr: gnomon_clock_state{state="local"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} serves time that no source has checked"
          description: Clients use it, and it may be wrong by any amount. gnomon sources says what is wrong with each source.

      # 100 ms suits sources across the Internet. With a receiver or sources on the LAN, lower it to 0.001.
      - alert: GnomonErrorBoundWide
        expr: gnomon_clock_error_bound_seconds > 0.1 and gnomon_ready == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} may be wrong by {{ $value | humanizeDuration }}"
          description: Add nearer sources, or look for congestion on the way to the present ones.

      - alert: GnomonStepRefused
        expr: increase(gnomon_clock_refused_steps_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused to step its clock"
          description: Its sources jumped further than the settings allow. Find out which side is right.

      - alert: GnomonSourceRejected
        expr: max without (verdict) (gnomon_source_verdict{verdict=~"unreachable|falseticker|too_distant|no_majority|implausible_date|no_second"}) == 1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} cannot use {{ $labels.source }}"
          description: gnomon sources says why.

      - alert: GnomonPulseRefused
        expr: gnomon_source_verdict{verdict="refused"} == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} refuses the pulse of {{ $labels.source }}"
          description: It moved further than the oscillator can explain. Suspect spoofing, or check clock.stability-ppm.

      - alert: GnomonSourceSmearing
        expr: gnomon_source_smearing == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.source }} seems to smear the leap second, and {{ $labels.instance }} has it as a source"
          description: The error bound is wider until the smear ends. Follow sources that announce leap seconds instead.

      # On the lack of a lock, so that a receiver that moves from one fault to another stays one alert.
      - alert: GnomonReceiverLost
        expr: gnomon_receiver_condition{condition="locked"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has lost its receiver {{ $labels.source }}"
          description: gnomon sources says whether the device, the fix or the pulse is missing.

      # At once, and for five minutes after: a receiver may notice spoofing only as it begins.
      - alert: GnomonReceiverSpoofed
        expr: max_over_time(gnomon_receiver_alarm{alarm=~"spoofing|moved"}[5m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "The receiver {{ $labels.source }} of {{ $labels.instance }} may give false time ({{ $labels.alarm }})"
          description: Compare it with other sources. Unless it has on-alarm = drop, it is still used.

      # A jammer in a passing vehicle is gone within a minute or two.
      - alert: GnomonReceiverImpaired
        expr: gnomon_receiver_alarm{alarm=~"jamming|antenna-short|antenna-open"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The receiver {{ $labels.source }} of {{ $labels.instance }} reports {{ $labels.alarm }}"
          description: Check the antenna and its cable, and look for a transmitter nearby.

      - alert: GnomonKernelDrops
        expr: |
          rate(gnomon_kernel_drops_total[5m])
            / (rate(gnomon_kernel_drops_total[5m]) + sum without (outcome) (rate(gnomon_requests_total[5m])))
            > 0.001
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses {{ $value | humanizePercentage }} of its requests unread"
          description: They arrive faster than the workers read them. Give gnomon more cores, or raise net.core.rmem_max.

      # Over the whole job, since a floating address is rightly absent from every server but one.
      - alert: GnomonAddressUnserved
        expr: max by (job, address) (gnomon_listener_up) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "No gnomon serves {{ $labels.address }}"
          description: No host that lists it has the address or the interface. gnomon status says which.

      - alert: GnomonHardwareTimestampsLost
        expr: gnomon_hardware_timestamps_ok == 0
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} falls back on the kernel's timestamps on {{ $labels.interface }}"
          description: Its time is right, but less precise. gnomon status says why the card gives none.

      # A receiver's alarms have alerts of their own.
      - alert: GnomonSettingFailing
        expr: gnomon_warning{setting!="on-alarm"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot do what {{ $labels.setting }} asks"
          description: gnomon status gives the cause and the remedy.

      # Not rate_limited, which is one greedy client's own doing.
      - alert: GnomonHandshakesShed
        expr: |
          sum without (result) (rate(gnomon_nts_ke_sessions_total{result=~"overloaded|evicted"}[5m]))
            / sum without (result) (rate(gnomon_nts_ke_sessions_total[5m]))
            > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} turns away {{ $value | humanizePercentage }} of NTS key exchanges"
          description: They arrive faster than they are finished. Raise nts.max-connections or nts.threads, or add a server.

      - alert: GnomonCertificateExpiring
        # Renewal is due with a third of the lifetime left, so a sixth means that it has failed.
        expr: >-
          gnomon_nts_certificate_expiry_timestamp_seconds - time() < 14 * 86400
          unless gnomon_nts_certificate_expiry_timestamp_seconds - time()
          > (gnomon_nts_certificate_expiry_timestamp_seconds - gnomon_nts_certificate_start_timestamp_seconds) / 6
        labels: {severity: warning}
        annotations:
          summary: "The NTS certificate of {{ $labels.instance }} is overdue for renewal"
          description: Once it expires, new NTS clients get no time. Renew it.

      - alert: GnomonLeapFileExpiring
        expr: gnomon_leap_file_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The leap-second file of {{ $labels.instance }} has less than 14 days left"
          description: An expired file cannot announce the next leap second. Update tzdata, or replace the file.

  # These look a day back, so they are evaluated less often.
  - name: gnomon-service
    interval: 1m
    rules:
      # The usual rate is an average of short rates, since one rate over a day is too low on a server's first day.
      - alert: GnomonTrafficStopped
        expr: |
          sum without (outcome) (rate(gnomon_requests_total{outcome="served"}[5m]))
            < 0.1 * (
              avg_over_time(sum without (outcome) (rate(gnomon_requests_total{outcome="served"}[5m]))[1d:5m] offset 30m)
              > 1
            )
          and gnomon_ready == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} serves under a tenth of its usual requests"
          description: Check the firewall, the route, the access lists, and its score if it is in the NTP Pool.

      - alert: GnomonTrafficSurge
        expr: |
          sum without (outcome) (rate(gnomon_requests_total[5m])) > 1000
            > 5 * avg_over_time(sum without (outcome) (rate(gnomon_requests_total[5m]))[1d:5m] offset 30m)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} gets over five times its usual requests"
          description: gnomon clients --by network shows who sends them, and gnomon block shuts a network out.

      # A public port always sees a few failures, from scanners.
      - alert: GnomonHandshakesFailing
        expr: |
          sum without (result) (rate(gnomon_nts_ke_sessions_total{result=~"tls_failed|refused|timed_out"}[10m])) > 0.05
            > sum without (result) (rate(gnomon_nts_ke_sessions_total{result="granted"}[10m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Most NTS key exchanges with {{ $labels.instance }} fail"
          description: Clients may distrust its certificate. Run gnomon query --nts with its name from another host.

      - alert: GnomonReloadFailed
        expr: gnomon_warning{setting="settings"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused its new settings"
          description: It runs on the old ones, and may not start again. gnomon check names the mistake.

      # A renewal may replace the certificate a moment before its key.
      - alert: GnomonCertificateNotLoaded
        expr: gnomon_warning{setting="nts.certificate"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot load its NTS certificate or key"
          description: It serves the former certificate if it had one, and otherwise no NTS. gnomon status gives the cause.
