package io.gnomon.core.ntpq;

import io.gnomon.core.Units;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.SourceDetail;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One source as what mode 6 calls a peer: its status word (RFC 9327, section 3.2) and its variables. */
record PeerReport(int associationId, SourceStatus source, ClockReading now) {
    private static final int CONFIGURED = 0x8000;
    private static final int AUTHENTICATION_ENABLED = 0x4000;
    private static final int AUTHENTIC = 0x2000;
    private static final int REACHABLE = 0x1000;
    private static final int BROADCAST = 0x0800;

    private static final int REJECTED = 0;
    private static final int FALSETICKER = 1;
    private static final int OUTLIER = 3;
    private static final int CANDIDATE = 4;
    private static final int SYSTEM_PEER = 6;

    /** RFC 5905, figure 1: an association's mode, which is never on the wire. */
    private static final int BROADCAST_CLIENT_MODE = 6;

    /** The nearest of ntpd's driver numbers, for the address 127.127.DRIVER.UNIT by which ntpq knows a reference clock. */
    private static final Map<String, Integer> DRIVERS =
            Map.of("gnss", 20, "pps", 22, "shm", 28, "gpsd", 46, "sock", 0, "phc", 0);

    private static final Pattern PORT = Pattern.compile("^(\\[.+]|[^:]+):(\\d{1,5})$");

    boolean isReferenceClock() {
        return DRIVERS.containsKey(source.kind());
    }

    /** Monitoring takes a system peer for proof of good time, so there is none while the time is unchecked or disputed. */
    boolean isSystemPeer() {
        return source.estimate().verdict() == Verdict.SELECTED && now.state() == ClockState.SYNCHRONISED;
    }

    int statusWord() {
        boolean isReachable = source.reach() != 0;
        boolean isAuthenticated = source.authentication() != Authentication.NONE;
        boolean isEphemeral = mode() == Mode.SYMMETRIC_PASSIVE || mode() == BROADCAST_CLIENT_MODE;
        return (isEphemeral ? 0 : CONFIGURED)
                | (isAuthenticated ? AUTHENTICATION_ENABLED : 0)
                | (isAuthenticated && isReachable ? AUTHENTIC : 0)
                | (isReachable ? REACHABLE : 0)
                | (mode() == BROADCAST_CLIENT_MODE ? BROADCAST : 0)
                | selection() << 8;
    }

    private int selection() {
        return switch (source.estimate().verdict()) {
            case SELECTED, COMBINED -> isSystemPeer() ? SYSTEM_PEER : CANDIDATE;
            case SPARE -> OUTLIER;
            case FALSETICKER, NO_MAJORITY -> FALSETICKER;
            default -> REJECTED;
        };
    }

    int mode() {
        return switch (source.kind()) {
            case "peer" -> Mode.SYMMETRIC_ACTIVE;
            case "passive-peer" -> Mode.SYMMETRIC_PASSIVE;
            case "broadcast" -> BROADCAST_CLIENT_MODE;
            default -> Mode.CLIENT;
        };
    }

    /** Readers shift 1 left by it, so an interval under a second is told as a second. */
    int poll() {
        return Math.max(0, source.poll());
    }

    /**
     * When the latest sample arrived, or zero. It is cut to a whole second: the exact time is what an interleaved or
     * symmetric association expects back as the origin timestamp, and so would help to forge a reply.
     */
    long sampleTime() {
        return sampleTimeUpTo(now.timeNanos());
    }

    /**
     * ntpq's column "when" is its own host's time minus this. Under a second it prints a dash, and scripts then skip the
     * line, which for a reference clock would be nearly always.
     */
    private long receiveTime() {
        return sampleTimeUpTo(Math.min(now.timeNanos(), now.hostTimeNanos()) - Units.NANOS_PER_SECOND);
    }

    private long sampleTimeUpTo(long latestNanos) {
        double ageSeconds = source.estimate().sampleAgeSeconds();
        return Double.isFinite(ageSeconds)
                ? Timestamps.fromUnixNanos(Math.min(latestNanos, now.timeNanos() - Units.secondsToNanos(ageSeconds)))
                        & (-1L << 32)
                : 0;
    }

    /** The timestamps of the exchange, org and xmt, are never told. */
    Variables variables(SourceDetail detail) {
        SourceEstimate estimate = source.estimate();
        Variables variables = new Variables();
        addAddress(variables);
        addHeader(variables, detail);
        return variables
                .timestamp("reftime", sampleTime())
                .timestamp("rec", receiveTime())
                .hexadecimal("reach", source.reach())
                .number("hmode", mode())
                .number("hpoll", poll())
                .number("ppoll", poll())
                .millis("offset", estimate.offsetSeconds())
                .millis("delay", estimate.delaySeconds())
                .millis(
                        "dispersion",
                        detail.samples().isEmpty()
                                ? Lineage.MAX_DISPERSION_SECONDS
                                : detail.samples().getFirst().sample().dispersionSeconds())
                .millis("jitter", estimate.jitterSeconds())
                .quoted("verdict", estimate.verdict().name().toLowerCase(Locale.ROOT))
                .absent("org", "xmt", "srchost", "dstadr", "dstport", "precision", "pmode", "flash", "keyid")
                .absent("unreach", "headway", "filtdelay", "filtoffset", "filtdisp", "ntscookies", "assid");
    }

    /** The unspecified address until a name has resolved. */
    String host() {
        if (isReferenceClock()) {
            return "127.127." + DRIVERS.get(source.kind()) + "." + (associationId & 0xff);
        }
        return source.address() == null
                ? "0.0.0.0"
                : PORT.matcher(source.address()).replaceFirst("$1").replaceAll("%.*|[\\[\\]]", "");
    }

    int port() {
        Matcher address = PORT.matcher(source.address() == null || isReferenceClock() ? "" : source.address());
        return address.matches() ? Integer.parseInt(address.group(2)) : Header.NTP_PORT;
    }

    private void addAddress(Variables variables) {
        variables.word("srcadr", host()).number("srcport", port());
        if (isReferenceClock()) {
            variables.quoted("srchost", clockName());
        } else if (!source.name().equals(source.address())) {
            variables.quoted("srchost", source.name().replaceAll("[()]", ""));
        }
    }

    /**
     * Scripts take only letters, digits, dots and underscores for a name, yet NTPsec's ntpq knows a reference clock only
     * by a parenthesis in it. So that comes after the 15 characters that ntpq prints.
     */
    private String clockName() {
        String device = source.name().replaceFirst(".*[/ ]", "").replaceAll("[^\\w.]", "_");
        return "%-15s (clock)".formatted(source.kind().toUpperCase(Locale.ROOT) + "_" + device);
    }

    /** What the source says of itself: in its latest sample, or else in an answer that was of no use, such as a kiss. */
    private void addHeader(Variables variables, SourceDetail detail) {
        Packet header =
                detail.association() == null ? null : detail.association().header();
        if (header != null && (source.reach() & 1) == 0) {
            variables
                    .number("leap", header.leap().code())
                    .number("stratum", header.stratum() == 0 ? Header.UNSYNCHRONISED_STRATUM : header.stratum())
                    .millis("rootdelay", header.rootDelaySeconds())
                    .millis("rootdisp", header.rootDispersionSeconds())
                    .word("refid", ReferenceId.describe(header.referenceId(), header.stratum()));
        } else if (!detail.samples().isEmpty()) {
            Sample sample = detail.samples().getFirst().sample();
            variables
                    .number("leap", sample.leap().code())
                    .number("stratum", sample.stratum())
                    .millis("rootdelay", sample.rootDelaySeconds())
                    .millis("rootdisp", sample.rootDispersionSeconds())
                    .word(
                            "refid",
                            isReferenceClock()
                                    ? ReferenceId.describe(sample.referenceId(), 0)
                                    : ReferenceId.describe(sample.upstreamReferenceId(), sample.stratum()));
        } else {
            variables
                    .number("leap", Leap.UNSYNCHRONISED.code())
                    .number("stratum", Header.UNSYNCHRONISED_STRATUM)
                    .millis("rootdelay", 0)
                    .millis("rootdisp", 0)
                    .word("refid", "INIT");
        }
        if (header != null) {
            variables.number("precision", header.precision()).number("pmode", header.mode());
        }
    }
}
