package io.gnomon.core.serve;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Timestamps;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * Tells the XDP program the time. One thread writes at a time, and allocates nothing.
 *
 * <p>The program cannot read the local clock, only {@code CLOCK_BOOTTIME}, which is never stepped but which another
 * daemon may start to slew at any moment. So it gets a record that is good for 50 ms, and adds the most that slewing
 * can have done since to the root dispersion: 1.2 ms to a record that is 10 ms old. That clock also runs while the host
 * is suspended, so no record outlives a suspension.
 */
@Internal
public final class XdpClock {
    /** The age at which a record should be replaced. Each replacement wakes a worker, at the cost of several replies. */
    public static final long RENEWAL_NANOS = 20 * NANOS_PER_MILLI;

    /** Leaves a worker that shares its core with a flood the time to be scheduled. */
    static final long LIFE_NANOS = 50 * NANOS_PER_MILLI;

    static final int RECORDS = 4;
    static final int RECORD_BYTES = 192;

    private static final long LEAST_LIFE_NANOS = NANOS_PER_MILLI / 2;

    /** A little more than the tick, the frequency and adjtime can together change the rate of the host's clocks by. */
    private static final double MAX_SLEW_RATE = 0.11;

    /** Nanoseconds of the local clock for each of the boot clock. */
    private static final double LEAST_LOCAL_RATE = 1 / (1 + MAX_SLEW_RATE);

    private static final double GREATEST_LOCAL_RATE = 1 / (1 - MAX_SLEW_RATE);

    /** Over this long, readings that are good to 100 ns give the rate to 20 ppm, which is 0.4 us by the renewal. */
    private static final long RATE_BASELINE_NANOS = 10 * NANOS_PER_MILLI;

    /** How far the served time may be from a straight line, half-way through a record's life. */
    private static final long MAX_BEND_NANOS = 250;

    private static final double ONE = 0x1p32;
    private static final double NTP_UNITS_PER_NANO = ONE / NANOS_PER_SECOND;

    private final ByteBuffer latestRecord;
    private final ByteBuffer records;
    private final ReplyHeader plain = new ReplyHeader(false);
    private final ReplyHeader smeared = new ReplyHeader(true);
    private long number;
    private long baselineBootNanos;
    private long baselineLocalNanos;
    private double localRate = 1;

    public XdpClock(XdpMemory memory) {
        latestRecord = memory.latestRecord;
        records = memory.records;
    }

    /**
     * Replaces the record, from readings of the clocks at one instant. Returns the local nanoseconds after which to do
     * so again, if requests are coming.
     *
     * @param uncertaintyNanos how far the reading of the boot clock can be from that instant
     */
    public long write(
            ClockSnapshot snapshot, long bootNanos, long localNanos, long hostOffsetNanos, long uncertaintyNanos) {
        measureRate(bootNanos, localNanos);
        plain.begin(snapshot, localNanos, hostOffsetNanos);
        smeared.begin(snapshot, localNanos, hostOffsetNanos);
        long lifeNanos = lifeNanos(snapshot, localNanos);
        long renewalNanos = Math.min(RENEWAL_NANOS, lifeNanos / 2);
        records.position((int) (++number % RECORDS) * RECORD_BYTES)
                .putLong(bootNanos)
                .putLong(lifeNanos)
                .putLong(renewalNanos)
                .putLong(localNanos)
                .putLong(Math.round(localRate * ONE))
                .putLong(localNanos / HeavyClients.PERIOD_NANOS)
                .putLong(localNanos / DistinctClients.PERIOD_NANOS)
                .putLong(0);
        if (lifeNanos > 0) {
            putTime(plain, snapshot, localNanos, hostOffsetNanos, longestSpanNanos(lifeNanos), uncertaintyNanos);
            putTime(smeared, snapshot, localNanos, hostOffsetNanos, longestSpanNanos(lifeNanos), uncertaintyNanos);
        }
        VarHandle.releaseFence();
        latestRecord.putLong(0, number);
        // Earlier than the program asks, so that a worker which it wakes finds the work due.
        return Math.max(LEAST_LIFE_NANOS, renewalNanos) / 2;
    }

    /** The rate makes the time exact under a steady slew. The bound does not rely on it. */
    private void measureRate(long bootNanos, long localNanos) {
        if (bootNanos - baselineBootNanos >= RATE_BASELINE_NANOS) {
            double rate = (double) (localNanos - baselineLocalNanos) / (bootNanos - baselineBootNanos);
            boolean isMeasured = baselineBootNanos != 0 && rate >= LEAST_LOCAL_RATE && rate <= GREATEST_LOCAL_RATE;
            localRate = isMeasured ? rate : 1;
            baselineBootNanos = bootNanos;
            baselineLocalNanos = localNanos;
        }
    }

    /** Stops short of a leap second, of its announcement and its smear, of the snapshot's expiry and of a sharp end to a slew. */
    private long lifeNanos(ClockSnapshot snapshot, long localNanos) {
        Leap leap = snapshot.leapAt(localNanos);
        if (leap == Leap.UNSYNCHRONISED || !(smeared.dispersionSeconds() < Lineage.MAX_DISPERSION_SECONDS)) {
            return 0;
        }
        for (long lifeNanos = LIFE_NANOS; lifeNanos >= LEAST_LIFE_NANOS; lifeNanos /= 2) {
            long spanNanos = longestSpanNanos(lifeNanos);
            if (snapshot.leapAt(localNanos + spanNanos) == leap
                    && isSmeared(localNanos + spanNanos) == isSmeared(localNanos)
                    && bendNanos(plain, localNanos, spanNanos) <= MAX_BEND_NANOS
                    && bendNanos(smeared, localNanos, spanNanos) <= MAX_BEND_NANOS) {
                return lifeNanos;
            }
        }
        return 0;
    }

    private boolean isSmeared(long localNanos) {
        return smeared.timeNanos(localNanos) != plain.timeNanos(localNanos);
    }

    private void putTime(
            ReplyHeader header,
            ClockSnapshot snapshot,
            long localNanos,
            long hostOffsetNanos,
            long spanNanos,
            long uncertaintyNanos) {
        long timeNanos = header.timeNanos(localNanos);
        double slope = (double) (header.timeNanos(localNanos + spanNanos) - timeNanos) / spanNanos;
        // The host's own time is slewed along with the boot clock, so for it slewing is no error.
        double rate = snapshot.followsHost() ? 1 : slope * localRate;
        double rateError = snapshot.followsHost()
                ? 0
                : slope * Math.max(GREATEST_LOCAL_RATE - localRate, localRate - LEAST_LOCAL_RATE);
        // Where a slew ends, the served time bends once. Wherever that is, its greatest distance from the record's
        // straight line is at most twice the distance half-way along.
        double lineErrorNanos = 2.0 * bendNanos(header, localNanos, spanNanos) + uncertaintyNanos * GREATEST_LOCAL_RATE;
        long firstWord = header.firstWord();
        long referenceId = Integer.toUnsignedLong(header.referenceId());
        long referenceTime = header.referenceTime();
        double dispersionSeconds = header.dispersionSeconds();
        header.begin(snapshot, localNanos + spanNanos, hostOffsetNanos);
        dispersionSeconds = Math.max(dispersionSeconds, header.dispersionSeconds());
        records.putLong(Timestamps.fromUnixNanos(timeNanos))
                .putLong(Math.round(rate * NTP_UNITS_PER_NANO * ONE))
                .putLong((long) Math.ceil((dispersionSeconds + nanosToSeconds(lineErrorNanos)) * ONE))
                .putLong((long) Math.ceil(rateError * NTP_UNITS_PER_NANO * ONE))
                .putLong(firstWord)
                .putLong(referenceId)
                .putLong(referenceTime)
                .putLong(0);
    }

    /** The most local time that can pass while the boot clock counts this much. */
    private static long longestSpanNanos(long lifeNanos) {
        return (long) Math.ceil(lifeNanos * GREATEST_LOCAL_RATE);
    }

    private static long bendNanos(ReplyHeader header, long localNanos, long spanNanos) {
        long start = header.timeNanos(localNanos);
        long middle = header.timeNanos(localNanos + spanNanos / 2) - start;
        return Math.abs(middle - (header.timeNanos(localNanos + spanNanos) - start) / 2);
    }
}
