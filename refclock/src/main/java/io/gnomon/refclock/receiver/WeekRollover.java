package io.gnomon.refclock.receiver;

import io.gnomon.refclock.driver.Plausibility;
import java.util.OptionalLong;

/** GPS counts weeks in ten bits, so a receiver that has outlived its firmware gives a date 1024 weeks early. */
final class WeekRollover {
    static final long ERA_SECONDS = 1024 * 7 * 86_400L;

    /** How far off the host's clock may be and still tell the era. */
    private static final long YEAR_SECONDS = 366 * 86_400L;

    private WeekRollover() {}

    /** The seconds to add; empty if the date is impossible and no rollover explains it. */
    static OptionalLong correction(long receiverSecond, long hostSecond) {
        long eras = Math.round((double) (hostSecond - receiverSecond) / ERA_SECONDS);
        if (eras >= 0 && Math.abs(hostSecond - receiverSecond - eras * ERA_SECONDS) < YEAR_SECONDS) {
            // A host whose clock was never set may be within a year of a rolled-over date by chance. So a host with an
            // impossible date of its own counts only if it is within a day of the receiver.
            if (Plausibility.isPossible(hostSecond) || Math.abs(hostSecond - receiverSecond) < 86_400) {
                return OptionalLong.of(eras * ERA_SECONDS);
            }
        }
        if (receiverSecond >= Plausibility.EARLIEST_SECOND) {
            return OptionalLong.of(0);
        }
        return Plausibility.isPossible(hostSecond)
                ? OptionalLong.empty()
                : OptionalLong.of(
                        Math.ceilDiv(Plausibility.EARLIEST_SECOND - receiverSecond, ERA_SECONDS) * ERA_SECONDS);
    }
}
