package io.gnomon.metrics.prometheus;

import static io.gnomon.metrics.prometheus.Family.flag;
import static io.gnomon.metrics.prometheus.Family.labelled;
import static io.gnomon.metrics.prometheus.Family.optional;
import static io.gnomon.metrics.prometheus.Family.single;
import static io.gnomon.metrics.report.Json.word;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.wire.Leap;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The metrics of the traffic, the served clock, network cards, lasting faults and NTS-KE. */
final class ServerMetrics {
    private ServerMetrics() {}

    static List<Family> traffic() {
        return List.of(
                labelled(
                        "gnomon_requests_total",
                        "outcome",
                        "Datagrams read from a listener, each counted once.",
                        (scrape, rows) -> scrape.traffic()
                                .byOutcome()
                                .forEach((outcome, count) -> rows.add(count.doubleValue(), word(outcome)))),
                labelled(
                        "gnomon_requests_by_version_total",
                        "version",
                        "Well-formed requests by NTP version.",
                        (scrape, rows) -> scrape.traffic()
                                .byVersion()
                                .forEach((version, count) -> rows.add(count.doubleValue(), version.toString()))),
                labelled(
                        "gnomon_requests_by_family_total",
                        "family",
                        "Datagrams read, by address family.",
                        (scrape, rows) -> {
                            rows.add((double) scrape.traffic().ipv4(), "ipv4");
                            rows.add((double) scrape.traffic().ipv6(), "ipv6");
                        }),
                labelled(
                        "gnomon_requests_by_authentication_total",
                        "authentication",
                        "Well-formed requests by the scheme that they carry.",
                        (scrape, rows) -> scrape.traffic()
                                .byAuthentication()
                                .forEach((scheme, count) -> rows.add(count.doubleValue(), word(scheme)))),
                single(
                        "gnomon_interleaved_replies_total",
                        "Replies in the interleaved mode.",
                        scrape -> scrape.traffic().interleaved()),
                single(
                        "gnomon_kernel_drops_total",
                        "Datagrams that found a listener's queue full and were never read.",
                        scrape -> scrape.traffic().kernelDrops()),
                single(
                        "gnomon_send_errors_total",
                        "Replies that the kernel refused to send.",
                        scrape -> scrape.traffic().sendErrors()),
                single(
                        "gnomon_distinct_clients",
                        "Estimated distinct clients in the last hour or two.",
                        scrape -> scrape.traffic().distinctClients()),
                single(
                        "gnomon_distinct_networks",
                        "Estimated distinct IPv4 /24s and IPv6 /48s of those clients.",
                        scrape -> scrape.traffic().distinctNetworks()),
                single(
                        "gnomon_junk_senders",
                        "Estimated distinct senders of what is no request, in the last hour or two.",
                        scrape -> scrape.traffic().junkSenders()));
    }

    static List<Family> clock() {
        return List.of(
                single(
                        "gnomon_ready",
                        "1 while the served time is fit to use and within ready.max-bound, and the server is not drained.",
                        scrape -> flag(scrape.readiness().isReady(scrape.now()))),
                single(
                        "gnomon_drained",
                        "1 from gnomon drain until it is undone.",
                        scrape -> flag(scrape.readiness().drained())),
                optional(
                        "gnomon_ready_max_bound_seconds",
                        "The setting ready.max-bound; absent without it.",
                        scrape -> scrape.readiness().maxBoundSeconds()),
                optional(
                        "gnomon_holdover_remaining_seconds",
                        "How long the time stays good enough to be ready without a source; absent unless it is checked.",
                        scrape -> scrape.readiness().holdoverSeconds()),
                optional(
                        "gnomon_ptp_clock_class",
                        "The clock class that ptp4l has been told; absent if none.",
                        scrape -> {
                            Integer clockClass = scrape.ptpClockClass();
                            return clockClass == null ? Double.NaN : clockClass.doubleValue();
                        }),
                single(
                        "gnomon_clock_checked",
                        "1 while sources vouch for the served time: synchronised or in holdover, but not local.",
                        scrape -> flag(scrape.now().state().isChecked())),
                labelled(
                        "gnomon_clock_state", "state", "1 for the clock's state, 0 for the others.", (scrape, rows) -> {
                            for (ClockState state : ClockState.values()) {
                                rows.add(flag(state == scrape.now().state()), word(state));
                            }
                        }),
                single(
                        "gnomon_clock_stratum",
                        "The server's stratum; 16 while the time is not fit to use.",
                        scrape -> scrape.now().stratum()),
                single(
                        "gnomon_clock_offset_seconds",
                        "The best estimate of true time minus served time.",
                        scrape -> scrape.clock().offsetSeconds()),
                single(
                        "gnomon_clock_host_offset_seconds",
                        "Served time minus the host's own clock.",
                        scrape -> scrape.now().hostOffsetSeconds()),
                single(
                        "gnomon_clock_frequency_ratio",
                        "The oscillator's error in seconds per second, positive when it is fast.",
                        scrape -> scrape.clock().frequency()),
                single(
                        "gnomon_clock_error_bound_seconds",
                        "How far the served time can be wrong: half the root delay plus the root dispersion. NaN for local time.",
                        scrape -> scrape.now().utcBoundSeconds()),
                single(
                        "gnomon_clock_root_delay_seconds",
                        "The root delay in replies.",
                        scrape -> scrape.now().rootDelaySeconds()),
                single(
                        "gnomon_clock_root_dispersion_seconds",
                        "The root dispersion in replies.",
                        scrape -> scrape.now().rootDispersionSeconds()),
                single(
                        "gnomon_clock_steps_total",
                        "Steps of the served clock.",
                        scrape -> scrape.clock().steps()),
                single(
                        "gnomon_clock_refused_steps_total",
                        "Steps that the sources called for and the settings forbade.",
                        scrape -> scrape.clock().refusedSteps()),
                labelled(
                        "gnomon_leap_status",
                        "leap",
                        "1 for the leap indicator in replies, 0 for the others.",
                        (scrape, rows) -> {
                            for (Leap leap : Leap.values()) {
                                rows.add(flag(leap == scrape.now().leap()), word(leap));
                            }
                        }),
                optional(
                        "gnomon_leap_file_expiry_timestamp_seconds",
                        "When the leap-second file expires; absent without one.",
                        scrape -> unixSeconds(scrape.clock().leapFileExpiry())),
                optional("gnomon_tai_offset_seconds", "TAI minus UTC; absent without a leap-second file.", scrape -> {
                    Integer seconds = scrape.clock().taiOffsetSeconds();
                    return seconds == null ? Double.NaN : seconds.doubleValue();
                }));
    }

    static List<Family> cards() {
        return List.of(
                new Family(
                        "gnomon_timestamps_total",
                        List.of("interface", "direction", "kind"),
                        "Packets on an interface of hardware-timestamps, by whose stamp was used: hardware or kernel.",
                        (scrape, rows) -> scrape.cards().forEach(card -> {
                            rows.add((double) card.hardwareArrivals(), card.interfaceName(), "receive", "hardware");
                            rows.add((double) card.kernelArrivals(), card.interfaceName(), "receive", "kernel");
                            rows.add((double) card.hardwareDepartures(), card.interfaceName(), "transmit", "hardware");
                            rows.add((double) card.kernelDepartures(), card.interfaceName(), "transmit", "kernel");
                        })),
                labelled(
                        "gnomon_implausible_timestamps_total",
                        "interface",
                        "Stamps of the card that did not fit the kernel's, and were not used.",
                        (scrape, rows) -> scrape.cards()
                                .forEach(card -> rows.add((double) card.implausible(), card.interfaceName()))),
                labelled(
                        "gnomon_hardware_timestamps_ok",
                        "interface",
                        "1 while the card stamps packets both ways; when it is 0, the status says why.",
                        (scrape, rows) -> scrape.cards()
                                .forEach(card -> rows.add(flag(card.problem() == null), card.interfaceName()))));
    }

    static List<Family> xdp() {
        return List.of(
                new Family(
                        "gnomon_xdp_up",
                        List.of("interface", "mode"),
                        "1 while the XDP program answers on an interface of xdp; when it is 0, the status says why.",
                        (scrape, rows) -> scrape.xdp()
                                .interfaces()
                                .forEach(each ->
                                        rows.add(flag(each.problem() == null), each.interfaceName(), each.mode()))),
                labelled(
                        "gnomon_xdp_requests_total",
                        "result",
                        "Requests that the XDP program answered or dropped. They are part of gnomon_requests_total.",
                        (scrape, rows) -> {
                            if (!scrape.xdp().interfaces().isEmpty()) {
                                rows.add((double) scrape.xdp().replies(), "answered");
                                rows.add((double) scrape.xdp().drops(), "dropped");
                            }
                        }));
    }

    static List<Family> faults() {
        return List.of(
                new Family(
                        "gnomon_listener_up",
                        List.of("address", "interface"),
                        "1 while an entry of listen is served; 0 while the host lacks its address or interface.",
                        (scrape, rows) -> scrape.listeners()
                                .forEach(listener -> rows.add(
                                        flag(listener.problem() == null),
                                        listener.address(),
                                        listener.interfaceName()))),
                labelled(
                        "gnomon_warning",
                        "setting",
                        "1 for each setting whose work is not being done, such as audit.dir on a full disk; otherwise absent.",
                        (scrape, rows) -> scrape.warnings().forEach(warning -> rows.add(1, warning.setting()))));
    }

    static List<Family> nts() {
        return List.of(
                labelled(
                        "gnomon_nts_ke_sessions_total",
                        "result",
                        "NTS-KE sessions that have ended.",
                        (scrape, rows) -> scrape.nts()
                                .sessions()
                                .forEach((result, count) -> rows.add(count.doubleValue(), result))),
                optional(
                        "gnomon_nts_ke_connections",
                        "Open NTS-KE connections.",
                        scrape -> scrape.nts().sessions().isEmpty()
                                ? Double.NaN
                                : scrape.nts().openConnections()),
                optional(
                        "gnomon_nts_certificate_start_timestamp_seconds",
                        "When the NTS-KE certificate became valid.",
                        scrape -> unixSeconds(scrape.nts().certificateStart())),
                optional(
                        "gnomon_nts_certificate_expiry_timestamp_seconds",
                        "When the NTS-KE certificate expires.",
                        scrape -> unixSeconds(scrape.nts().certificateExpiry())));
    }

    private static double unixSeconds(@Nullable Instant instant) {
        return instant == null ? Double.NaN : (double) instant.getEpochSecond();
    }
}
