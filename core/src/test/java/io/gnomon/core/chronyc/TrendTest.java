package io.gnomon.core.chronyc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.source.Sample;
import io.gnomon.core.status.SourceHistory.Point;
import io.gnomon.core.wire.Leap;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TrendTest {
    private static final double NOISE_SECONDS = 100e-6;

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void theSkewBoundsTheErrorOfTheFrequencyAndIsNoWiderThanTheTextbooks() {
        List<Trend> trends = IntStream.range(0, 500)
                .mapToObj(_ -> trend(age -> point(age, 0.01, 0.002 - 3e-6 * age + noise())))
                .toList();
        assertThat(trends)
                .filteredOn(trend -> Math.abs(trend.frequency() - 3e-6) > trend.skew())
                .hasSizeLessThan(4);
        // 64 samples at 16 s give the slope a standard error of 100 us / 2,365 s, and Student's t is 3.45.
        assertThat(median(trends.stream().map(Trend::skew).toList())).isCloseTo(0.146e-6, within(0.01e-6));
        assertThat(median(trends.stream().map(Trend::deviationSeconds).toList()))
                .isCloseTo(NOISE_SECONDS, within(5e-6));
        assertThat(median(trends.stream().map(Trend::offsetSeconds).toList())).isCloseTo(0.002, within(1e-5));
    }

    @Test
    void samplesFromBeforeAJumpAreLeftOut() {
        Trend trend = trend(age -> point(age, 0.01, (age < 20 * 16 ? 5 : 0) + noise()));
        assertThat(trend.samples()).isBetween(10, 20);
        assertThat(trend.offsetSeconds()).isCloseTo(5, within(3 * NOISE_SECONDS));
    }

    @Test
    void aSampleThatWasHeldUpHardlyCounts() {
        Trend trend = trend(age -> age == 0 ? point(age, 0.21, 0.1) : point(age, 0.01 + Math.abs(noise()), noise()));
        assertThat(trend.offsetSeconds()).isCloseTo(0, within(NOISE_SECONDS));
    }

    @Test
    void twoSamplesTellAnOffsetAndNoFrequency() {
        assertThat(Trend.of(List.of(point(0, 0, 0.25), point(16, 0, 0.5))))
                .isEqualTo(new Trend(2, 0, 16, 0.25, 0, 2000e-6, 4));
    }

    private double noise() {
        return random.nextGaussian() * NOISE_SECONDS;
    }

    private static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    private static Trend trend(IntFunction<Point> atAge) {
        return Trend.of(
                IntStream.range(0, 64).mapToObj(i -> atAge.apply(16 * i)).toList());
    }

    private static Point point(int ageSeconds, double delaySeconds, double offsetSeconds) {
        return new Point(new Sample(0, 0, delaySeconds, 0, 0, 0, 1, Leap.NONE, 0, 0), ageSeconds, 0, offsetSeconds);
    }
}
