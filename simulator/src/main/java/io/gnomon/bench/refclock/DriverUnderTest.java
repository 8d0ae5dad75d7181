package io.gnomon.bench.refclock;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.Leap;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.device.PtpClock;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.ColdStartRule;
import io.gnomon.refclock.driver.ReferenceClockFeed;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.pulse.Edge;
import io.gnomon.refclock.pulse.SimulatedPulseLine;
import io.gnomon.refclock.receiver.SimulatedPairing;
import io.gnomon.refclock.relay.SimulatedPtpClock;
import io.gnomon.refclock.relay.SimulatedRelay;
import java.time.LocalDate;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** The shipped logic for one kind of clock, from its decoded input to the timekeeper, as one process has it. */
final class DriverUnderTest {
    private static final long DAY_SECONDS = 86_400;
    private static final Calibration RADIO = new Calibration(OptionalDouble.of(0.01), 0);
    private static final double STATED_PRECISION_SECONDS = 0x1p-20;
    private static final long READING_NANOS = 500;

    private static final class Clocks implements HostClocks {
        long localNanos;
        long hostOffsetNanos;

        @Override
        public long localNanos() {
            return localNanos;
        }

        @Override
        public long hostTimeNanos() {
            return localNanos + hostOffsetNanos;
        }

        @Override
        public long hostOffsetNanos() {
            return hostOffsetNanos;
        }

        @Override
        public long suspendedNanos() {
            return 0;
        }
    }

    private final ClockKind kind;
    private final Clocks clocks = new Clocks();

    /** A relay reads its clocks when a sample is written, which is before the second is played. */
    private final Clocks relayClocks = new Clocks();

    private final SimulatedPairing pairing;
    private final SimulatedPulseLine pulseLine;
    private final SimulatedRelay relay;
    private final SimulatedPtpClock ptpClock;

    DriverUnderTest(String name, ClockKind kind, SourceRegistry registry, long nowLocalNanos) {
        this.kind = kind;
        clocks.localNanos = nowLocalNanos;
        relayClocks.localNanos = nowLocalNanos;
        ReferenceClockFeed feed = new ReferenceClockFeed(
                new ReferenceClockFeed.Settings(
                        name,
                        kind == ClockKind.BARE_PULSE ? SourceRole.PULSE : SourceRole.REFERENCE_CLOCK,
                        SourceOptions.polling(0, 0),
                        0,
                        OptionalInt.empty(),
                        kind.isReceiver() ? ColdStartRule.Scope.RECEIVER : ColdStartRule.Scope.RELAY),
                registry,
                clocks);
        pairing = new SimulatedPairing(kind.hasPulseLine(), nowLocalNanos, feed);
        pulseLine = new SimulatedPulseLine(clocks, feed);
        relay = new SimulatedRelay(kind == ClockKind.RADIO_CLOCK ? RADIO : Calibration.NONE, relayClocks, feed);
        ptpClock = new SimulatedPtpClock(feed);
    }

    void beginSecond(long startLocalNanos, long nowLocalNanos, long hostOffsetNanos) {
        clocks.localNanos = nowLocalNanos;
        clocks.hostOffsetNanos = hostOffsetNanos;
        relayClocks.localNanos = Math.max(relayClocks.localNanos, startLocalNanos);
        relayClocks.hostOffsetNanos = hostOffsetNanos;
    }

    void spoofing(boolean isSpoofed, long localNanos) {
        pairing.spoofing(isSpoofed, localNanos);
    }

    void edge(Edge edge) {
        if (kind == ClockKind.BARE_PULSE) {
            pulseLine.look(edge);
        } else {
            pairing.edge(edge);
        }
    }

    /**
     * @param timeNanos the time that is named at that moment; null without a fix
     * @param isLeapSecond it repeats the second before
     */
    void name(long localNanos, @Nullable Long timeNanos, boolean isLeapSecond) {
        if (kind.isReceiver()) {
            UtcTime time = timeNanos == null ? null : utcTime(timeNanos / NANOS_PER_SECOND, isLeapSecond);
            pairing.epoch(
                    new Epoch(time, time != null, Epoch.Doubt.NONE, localNanos, 0, Leap.NONE, Epoch.PulseNotice.NONE),
                    clocks.hostOffsetNanos);
        } else if (kind == ClockKind.PTP_CLOCK && timeNanos != null) {
            ptpClock.read(new PtpClock.Reading(localNanos, timeNanos, READING_NANOS), clocks.hostOffsetNanos);
        } else {
            relayClocks.localNanos = Math.max(relayClocks.localNanos, localNanos);
            relay.write(
                    localNanos + clocks.hostOffsetNanos,
                    timeNanos == null ? 0 : timeNanos,
                    timeNanos == null ? Leap.UNSYNCHRONISED : Leap.NONE,
                    STATED_PRECISION_SECONDS);
        }
    }

    void endSecond() {
        if (kind.isReceiver()) {
            pairing.tick(clocks.localNanos);
        } else if (kind == ClockKind.BARE_PULSE) {
            pulseLine.look(null);
        } else if (kind != ClockKind.PTP_CLOCK) {
            relay.tick();
        }
    }

    private static UtcTime utcTime(long unixSecond, boolean isLeapSecond) {
        boolean isSecond60 = isLeapSecond && (unixSecond + 1) % DAY_SECONDS == 0;
        return new UtcTime(
                LocalDate.ofEpochDay(unixSecond / DAY_SECONDS),
                (unixSecond % DAY_SECONDS + (isSecond60 ? 1 : 0)) * NANOS_PER_SECOND);
    }
}
