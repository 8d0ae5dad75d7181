package io.gnomon.core.status;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one source beyond its {@link SourceStatus}.
 *
 * @param samples the latest few, newest first
 * @param association null for a reference clock, and for a name that has not resolved
 */
@Internal
public record SourceDetail(
        List<RecentSample> samples, @Nullable AssociationStatus association) {
    public static final SourceDetail NONE = new SourceDetail(List.of(), null);

    /** @param offsetSeconds the source minus the served clock, as that stood when the sample arrived */
    public record RecentSample(Sample sample, double offsetSeconds, double ageSeconds) {

        /** How far true time can be from the sample's time, if the source is honest. */
        public double distanceSeconds() {
            return (sample.delaySeconds() + sample.rootDelaySeconds()) / 2
                    + sample.dispersionSeconds()
                    + sample.rootDispersionSeconds()
                    + sample.maxLatencySeconds();
        }
    }
}
