package io.gnomon.core.source;

import io.gnomon.core.clock.ClockSnapshot;

/** The timekeeper, as its sources see it. Control thread only. */
public interface SourceRegistry {

    SourceFeed register(String name, SourceRole role, SourceOptions options);

    /**
     * @param identity tells the clock behind the source from all others, as an address and port do. What has been
     *     learned against it outlives the feed, and applies to any later feed with this identity.
     */
    default SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
        return register(name, role, options);
    }

    ClockSnapshot snapshot();

    /** The widest error bound with which a source is used; NaN if there is no limit to report. */
    default double maxDistanceSeconds() {
        return Double.NaN;
    }

    /** Whether most of the usable servers prove that UTC was this close to this time at a recent instant. */
    default boolean isCorroborated(long localNanos, long timeNanos, double toleranceSeconds) {
        return false;
    }

    /** Unix nanoseconds within 68 years of true time, whatever the host's clock says. */
    long eraPivotNanos();
}
