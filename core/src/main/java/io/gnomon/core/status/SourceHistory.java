package io.gnomon.core.status;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceOptions;
import java.util.List;

/**
 * How one source is configured, and enough of its samples to show a trend.
 *
 * @param referenceId what gnomon announces while it follows this source; 0 until a setting or a sample tells
 * @param points newest first
 */
@Internal
public record SourceHistory(SourceOptions options, int referenceId, List<Point> points) {
    public static final SourceHistory NONE = new SourceHistory(SourceOptions.polling(0, 0), 0, List.of());

    /**
     * @param measuredOffsetSeconds the source minus the served clock, as that stood when the sample arrived
     * @param adjustedOffsetSeconds the same, had the served clock always had its present time and rate
     */
    public record Point(Sample sample, double ageSeconds, double measuredOffsetSeconds, double adjustedOffsetSeconds) {

        public double distanceSeconds() {
            return new SourceDetail.RecentSample(sample, measuredOffsetSeconds, ageSeconds).distanceSeconds();
        }
    }
}
