package io.gnomon.server.monitor;

import static io.gnomon.server.text.Figures.count;
import static io.gnomon.server.text.Figures.duration;
import static io.gnomon.server.text.Figures.rate;
import static io.gnomon.server.text.Figures.signedDuration;
import static io.gnomon.server.text.Figures.words;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.CardStatus;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceReport;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.metrics.report.TrafficReport;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The running server's reports as the command line prints them. */
public final class ReportText {
    private ReportText() {}

    public static String status(StatusReport status) {
        StatusReport.Clock clock = status.clock();
        Table table = new Table("<<").row("State", status.state() + ": " + status.reason());
        // A server that is drained, or over ready.max-bound, still gives its time.
        if (status.ready() || status.earliest() != null || status.state().equals(Json.word(ClockState.LOCAL))) {
            String source = clock.selectedSource() == null ? "none" : clock.selectedSource();
            table.row("Time", status.time())
                    .row("Error bound", errorBound(status))
                    .row(
                            "Source",
                            "%s; serving stratum %d, reference %s"
                                    .formatted(source, clock.stratum(), clock.referenceId()))
                    .row("Offset", signedDuration(clock.offsetSeconds()))
                    .row(
                            "Host clock",
                            hostClock(clock.hostOffsetSeconds())
                                    + (status.steersSystemClock() ? "; steered by gnomon" : ""));
        } else {
            table.row("Time", "not known; clients are told not to use this server");
            if (!Double.isNaN(clock.offsetSeconds())) {
                table.row("Offset", signedDuration(clock.offsetSeconds()));
            }
        }
        addHoldover(table, status);
        if (status.ptpClockClass() != null) {
            table.row("PTP", "ptp4l has clock class " + status.ptpClockClass());
        }
        table.row("Frequency", frequency(clock.frequencyPpm()))
                .row(
                        "Steps",
                        clock.steps() + (clock.refusedSteps() > 0 ? ", and " + clock.refusedSteps() + " refused" : ""))
                .row("Leap second", leap(clock.leap()) + expiry("; the leap file", clock.leapFileExpiry(), status));
        StatusReport.Nts nts = status.nts();
        if (nts != null) {
            long sessions =
                    nts.sessions().values().stream().mapToLong(Long::longValue).sum();
            table.row(
                    "NTS-KE",
                    "sessions: " + count(sessions) + shed(nts)
                            + expiry("; the certificate", nts.certificateExpiry(), status));
        }
        ClientsText.addMix(table, status.traffic());
        table.row(
                "Server",
                "gnomon " + status.server().version() + ", up "
                        + duration((double) Math.max(1, status.server().uptimeSeconds())));
        if (!status.smearingSources().isEmpty()) {
            table.row(
                    "Smearing",
                    String.join(", ", status.smearingSources())
                            + ": up to half a second from UTC around the leap second");
        }
        status.listeners().forEach(listener -> table.row("Listening", listener(listener)));
        if (!status.xdp().interfaces().isEmpty()) {
            table.row("XDP", xdp(status.xdp(), status.traffic().requests()));
        }
        status.hardwareTimestamps().forEach(card -> table.row("Timestamps", card(card)));
        status.warnings().forEach(warning -> table.row("Warning", warning.text()));
        return table + "\n" + outcomes(status.traffic());
    }

    private static void addHoldover(Table table, StatusReport status) {
        Readiness readiness = status.readiness();
        boolean isInHoldover = status.state().equals(Json.word(ClockState.HOLDOVER));
        if (Double.isNaN(readiness.holdoverSeconds()) || !(isInHoldover || readiness.hasMaxBound())) {
            return;
        }
        String left = duration(Math.floor(readiness.holdoverSeconds()));
        table.row(
                "Holdover",
                (readiness.holdoverSeconds() < 1 ? "none left" : isInHoldover ? left + " left" : "would last " + left)
                        + (readiness.hasMaxBound()
                                ? " within ready.max-bound, which is " + duration(readiness.maxBoundSeconds())
                                : ""));
    }

    private static String listener(ListenerStatus listener) {
        return listener.address()
                + (listener.interfaceName().isEmpty() ? "" : " on " + listener.interfaceName())
                + (listener.problem() == null ? "" : " is not served: " + listener.problem());
    }

    private static String xdp(XdpStatus xdp, long requests) {
        return xdp.interfaces().stream()
                        .map(each -> each.interfaceName() + ": "
                                + (each.problem() == null ? each.mode() : "sockets instead"))
                        .collect(Collectors.joining(", "))
                + "; " + Figures.percent((double) (xdp.replies() + xdp.drops()), (double) requests, 1) + " of "
                + count(requests) + " requests ended in the kernel";
    }

    private static String shed(StatusReport.Nts nts) {
        long shed = Stream.of("rate_limited", "overloaded", "evicted")
                .mapToLong(result -> nts.sessions().getOrDefault(result, 0L))
                .sum();
        return shed == 0 ? "" : ", of which " + count(shed) + " turned away";
    }

    static String card(CardStatus card) {
        return "%s: the card stamped %s arrivals and %s departures"
                        .formatted(
                                card.interfaceName(),
                                share(card.hardwareArrivals(), card.kernelArrivals()),
                                share(card.hardwareDepartures(), card.kernelDepartures()))
                + (card.implausible() > 0 ? "; implausible stamps: " + count(card.implausible()) : "")
                + (card.problem() == null ? "" : "; " + card.problem());
    }

    private static String share(long hardware, long kernel) {
        return Figures.percent((double) hardware, (double) (hardware + kernel), 1) + " of " + count(hardware + kernel);
    }

    private static String errorBound(StatusReport status) {
        if (status.earliest() == null) {
            return "unknown: no source has checked this time, though clients are told to use it";
        }
        return "%s (root delay %s, root dispersion %s)"
                .formatted(
                        duration(status.errorBoundSeconds()),
                        duration(status.clock().rootDelaySeconds()),
                        duration(status.clock().rootDispersionSeconds()));
    }

    static String hostClock(double servedMinusHostSeconds) {
        String size = duration(Math.abs(servedMinusHostSeconds));
        return size.equals("0")
                ? "the same as the served time"
                : size + (servedMinusHostSeconds > 0 ? " behind" : " ahead");
    }

    private static String frequency(double ppm) {
        return Double.isNaN(ppm)
                ? "not measured"
                : String.format(Locale.ROOT, "%.3f ppm %s", Math.abs(ppm), ppm < 0 ? "slow" : "fast");
    }

    private static String leap(String leap) {
        return switch (leap) {
            case "insert" -> "one will be inserted at midnight UTC";
            case "delete" -> "one will be left out at midnight UTC";
            default -> "none announced";
        };
    }

    private static String expiry(String subject, @Nullable String expiry, StatusReport status) {
        if (expiry == null) {
            return "";
        }
        double leftSeconds = (double) Duration.between(Instant.parse(status.time()), Instant.parse(expiry))
                .toSeconds();
        return subject
                + (leftSeconds > 0
                        ? " expires in " + duration(leftSeconds)
                        : " expired " + duration(-leftSeconds) + " ago");
    }

    private static Table outcomes(TrafficReport traffic) {
        Table table = new Table("<>><").row("REQUESTS", "TOTAL", "PER S");
        for (TrafficReport.Count outcome : traffic.outcomes()) {
            if (outcome.count() > 0 || outcome.outcome().equals("served")) {
                table.row(
                        words(outcome.outcome()),
                        count(outcome.count()),
                        rate(outcome.perSecond()),
                        outcome.explanation());
            }
        }
        if (traffic.kernelDrops() > 0) {
            table.row(
                    "kernel drops",
                    count(traffic.kernelDrops()),
                    rate(traffic.kernelDropsPerSecond()),
                    "the queue was full, so they were never read");
        }
        if (traffic.sendErrors() > 0) {
            table.row("send errors", count(traffic.sendErrors()), Figures.UNKNOWN, "the kernel refused the reply");
        }
        return table;
    }

    public static String sources(List<SourceReport> sources) {
        if (sources.isEmpty()) {
            return "No source is configured. Add servers or a receiver under \"sources\" in the settings.\n";
        }
        Table table = new Table("<<>>>>>>><")
                .row("SOURCE", "AUTH", "STRATUM", "REACH", "POLL", "LAST", "OFFSET", "DELAY", "JITTER", "USE");
        for (SourceReport source : sources) {
            table.row(
                    source.name(),
                    source.authentication().equals("none") ? Figures.UNKNOWN : source.authentication(),
                    Double.isNaN(source.sampleAgeSeconds()) ? Figures.UNKNOWN : Integer.toString(source.stratum()),
                    Integer.bitCount(source.reach()) + "/8",
                    duration(source.pollSeconds()),
                    duration(Math.ceil(source.sampleAgeSeconds())),
                    signedDuration(source.offsetSeconds()),
                    duration(source.delaySeconds()),
                    duration(source.jitterSeconds()),
                    source.explanation());
            if (source.address() != null && !source.address().contains(source.name())) {
                table.note("  at " + source.address());
            }
            if (source.receiver() != null) {
                table.note("  " + receiver(source.receiver()));
            }
            if (source.problem() != null) {
                table.note("  " + source.problem());
            }
        }
        return table.toString();
    }

    static String receiver(SourceReport.Receiver receiver) {
        List<String> facts = new ArrayList<>(List.of(words(receiver.condition())));
        if (!receiver.protocol().isEmpty()) {
            facts.add(receiver.protocol() + (receiver.baud() > 0 ? " at " + receiver.baud() + " baud" : ""));
            String inView = receiver.satellites().isEmpty()
                    ? ""
                    : " of " + receiver.satellites().size();
            facts.add(receiver.satellitesUsed() + inView + " satellites");
        }
        if (!Double.isNaN(receiver.pulseJitterSeconds())) {
            facts.add("pulse jitter " + duration(receiver.pulseJitterSeconds()));
        }
        if (receiver.strayPulses() + receiver.missedPulses() > 0) {
            facts.add(
                    count(receiver.strayPulses()) + " stray and " + count(receiver.missedPulses()) + " missed pulses");
        }
        if (!Double.isNaN(receiver.serialDelaySeconds())) {
            facts.add("serial delay " + duration(receiver.serialDelaySeconds()));
        }
        if (receiver.rolloverCorrected()) {
            facts.add("week rollover corrected");
        }
        facts.addAll(SourceText.healthNews(receiver));
        return String.join(", ", facts);
    }

    public static String clients(ClientsReport report) {
        return ClientsText.heaviest(report, false);
    }
}
