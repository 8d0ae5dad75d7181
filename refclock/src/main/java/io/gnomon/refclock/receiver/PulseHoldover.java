package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.wire.Leap;
import io.gnomon.refclock.driver.DriverReading;
import io.gnomon.refclock.pulse.PulseTrain.Pulse;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Counts on the pulses of a disciplined oscillator from the last one that had a fix. With a declared drift of 0.01 ppm,
 * the pulse 1,000 s later is stated to be within 10 us more than that one.
 */
final class PulseHoldover {
    /** @param endSecond the first that the count cannot name, since a leap second may come before it */
    private record Anchor(Pulse pulse, long second, DriverReading reading, long endSecond) {}

    private final OptionalDouble drift;
    private @Nullable Anchor anchor;
    private @Nullable Pulse unread;
    private long lastReadNanos = Long.MIN_VALUE;

    /** @param drift in seconds a second; empty if there is to be no holdover */
    PulseHoldover(OptionalDouble drift) {
        this.drift = drift;
    }

    /** The receiver had a fix, and gave this pulse this second. */
    void vouch(Pulse pulse, long second, DriverReading reading, Leap leap) {
        if (drift.isPresent()) {
            LocalDate day = LocalDate.ofInstant(Instant.ofEpochSecond(second), ZoneOffset.UTC);
            // Every leap second so far has ended June or December, and most receivers announce none.
            LocalDate end = leap != Leap.NONE
                    ? day.plusDays(1)
                    : LocalDate.of(day.getYear(), 1, 1).plusMonths(day.getMonthValue() <= 6 ? 6 : 12);
            anchor = new Anchor(pulse, second, reading, end.atStartOfDay().toEpochSecond(ZoneOffset.UTC) - 1);
        }
    }

    void add(Pulse pulse) {
        Anchor from = anchor;
        if (from != null && (pulse.run() != from.pulse().run() || secondOf(pulse, from) >= from.endSecond())) {
            end();
        }
        unread = pulse;
    }

    /** Until the next fix. */
    void end() {
        anchor = null;
    }

    boolean isPossible() {
        return anchor != null;
    }

    /** Of the latest pulse, once; otherwise null. */
    @Nullable
    DriverReading read() {
        Anchor from = anchor;
        Pulse pulse = unread;
        unread = null;
        if (from == null
                || pulse == null
                || pulse.run() != from.pulse().run()
                || pulse.number() <= from.pulse().number()
                || secondOf(pulse, from) >= from.endSecond()) {
            return null;
        }
        lastReadNanos = pulse.localNanos();
        return new DriverReading(
                pulse.localNanos(),
                secondOf(pulse, from) * NANOS_PER_SECOND,
                from.reading().hostOffsetNanos(),
                pulse.stamping(),
                pulse.uncertaintySeconds(),
                from.reading().statedSeconds() + drift.orElseThrow() * ageSeconds(pulse.localNanos()));
    }

    /** A pulse is read here as it comes, and paired with its sentences only a second or two later. */
    boolean hasRead(Pulse pulse) {
        return pulse.localNanos() <= lastReadNanos;
    }

    /** Since the last pulse that had a fix; 0 if there is none to count from. */
    double ageSeconds(long nowLocalNanos) {
        return anchor == null
                ? 0
                : nanosToSeconds(nowLocalNanos - anchor.pulse().localNanos());
    }

    private static long secondOf(Pulse pulse, Anchor from) {
        return from.second() + pulse.number() - from.pulse().number();
    }
}
