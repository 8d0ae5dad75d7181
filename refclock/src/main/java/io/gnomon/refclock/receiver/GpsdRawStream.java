package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.wire.Leap;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.GnssDecoder;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.serial.BurstClock;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * The receiver's own messages, as gpsd copies them. They tell what its JSON does not: spoofing, a survey, a coming leap
 * second, and whether the receiver knows the leap count now. gpsd's {@code leapseconds} is one figure for all its
 * devices, and outlasts a receiver's loss of power.
 */
final class GpsdRawStream {
    /** An epoch is complete when the next begins, and some receivers speak only every other second. */
    private static final long FRESH_NANOS = 5 * NANOS_PER_SECOND;

    /** The slowest usual line, so that the gaps between the messages of one burst are not taken for pauses. */
    private static final int BAUD = 4800;

    private final GnssDecoder decoder;
    private final BurstClock bursts = new BurstClock(BAUD);
    private @Nullable Epoch last;

    GpsdRawStream(HealthWatch health) {
        decoder = new GnssDecoder(epoch -> last = epoch, health);
    }

    void accept(String message, long nowLocalNanos) {
        byte[] bytes = message.getBytes(StandardCharsets.ISO_8859_1);
        decoder.accept(bytes, bytes.length, bursts.stamp(nowLocalNanos, bytes.length));
    }

    boolean isLeapCountStated(long nowLocalNanos) {
        Epoch epoch = fresh(nowLocalNanos);
        return epoch != null && epoch.isLeapCountStated() && epoch.doubt() == Epoch.Doubt.NONE;
    }

    /** What the receiver announces for the end of that day. */
    Leap leap(UtcTime time, long nowLocalNanos) {
        Epoch epoch = fresh(nowLocalNanos);
        if (epoch == null) {
            return Leap.NONE;
        }
        UtcTime told = epoch.time();
        return told != null && told.date().equals(time.date()) ? epoch.leap() : Leap.NONE;
    }

    private @Nullable Epoch fresh(long nowLocalNanos) {
        return last != null && nowLocalNanos - last.arrivalNanos() < FRESH_NANOS ? last : null;
    }
}
