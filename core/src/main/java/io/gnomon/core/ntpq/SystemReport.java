package io.gnomon.core.ntpq;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The server itself: its status word (RFC 9327, section 3.1) and its variables.
 *
 * @param leastPoll of all sources
 */
record SystemReport(ClockReading now, @Nullable PeerReport systemPeer, int leastPoll) {
    private static final int NO_SOURCE = 0;
    private static final int PULSE_SOURCE = 1;
    private static final int SATELLITE_SOURCE = 4;
    private static final int LOCAL_SOURCE = 5;
    private static final int NTP_SOURCE = 6;

    /** No events are counted, so the low byte is zero. */
    int statusWord() {
        return now.leap().code() << 14 | clockSource() << 8;
    }

    private int clockSource() {
        if (systemPeer == null) {
            return now.state() == ClockState.LOCAL ? LOCAL_SOURCE : NO_SOURCE;
        }
        if (!systemPeer.isReferenceClock()) {
            return NTP_SOURCE;
        }
        return List.of("pps", "phc").contains(systemPeer.source().kind()) ? PULSE_SOURCE : SATELLITE_SOURCE;
    }

    /**
     * In ntpd's order, since ntpstat reads the first fragment alone. ntpd's frequency is the correction, so it has the
     * opposite sign to the oscillator's error.
     */
    Variables variables(ClockStatus clock, ClockUpdates updates, String version) {
        boolean hasTime = now.state().isFitToUse();
        Variables variables = new Variables()
                .quoted("version", "gnomon " + version)
                .number("leap", now.leap().code())
                .number("stratum", hasTime ? now.stratum() : Header.UNSYNCHRONISED_STRATUM)
                .number("precision", now.precision())
                .shortMillis("rootdelay", now.rootDelaySeconds())
                .shortMillis("rootdisp", now.rootDispersionSeconds())
                .word("refid", hasTime ? ReferenceId.describe(now.referenceId(), now.stratum()) : "INIT")
                .timestamp("reftime", systemPeer == null ? 0 : systemPeer.sampleTime())
                .timestamp("clock", Timestamps.fromUnixNanos(now.timeNanos()))
                .number("peer", systemPeer == null ? 0 : systemPeer.associationId())
                .number("tc", systemPeer == null ? leastPoll : systemPeer.poll())
                .number("mintc", leastPoll)
                .millis("offset", clock.offsetSeconds())
                .decimal("frequency", Units.toPpm(0 - clock.frequency()))
                .millis(
                        "sys_jitter",
                        systemPeer == null ? 0 : systemPeer.source().estimate().jitterSeconds())
                .millis("clk_jitter", updates.rmsOffsetSeconds())
                .decimal("clk_wander", Units.toPpm(updates.wander()))
                .shortMillis("rootdist", now.errorBoundSeconds())
                .number("peermode", systemPeer == null ? Mode.NONE : systemPeer.mode())
                .quoted("state", now.state().name().toLowerCase(Locale.ROOT));
        if (systemPeer != null) {
            String host = systemPeer.host();
            variables.word("peeradr", (host.contains(":") ? "[" + host + "]" : host) + ":" + systemPeer.port());
        }
        if (clock.taiOffsetSeconds() != null) {
            variables.number("tai", clock.taiOffsetSeconds());
        }
        return variables.absent(
                "peeradr", "tai", "leapsec", "expire", "processor", "system", "authdelay", "bcastdelay");
    }
}
