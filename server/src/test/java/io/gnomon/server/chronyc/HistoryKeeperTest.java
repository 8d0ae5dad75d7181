package io.gnomon.server.chronyc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.wire.Leap;
import org.junit.jupiter.api.Test;

class HistoryKeeperTest {
    private static final long SECOND = 1_000_000_000;
    private static final long MIDNIGHT = 1_814_400_000 * SECOND;
    private static final long START = MIDNIGHT - 50 * SECOND;

    private Timeline timeline = Timeline.through(0, START);
    private LeapSecond leap = LeapSecond.NONE;
    private long now;
    private int passedOn;
    private final Timekeeper timekeeper = new Timekeeper();
    private final HistoryKeeper histories = new HistoryKeeper(timekeeper, timekeeper::snapshot, () -> now, _ -> 7);

    @Test
    void anOldSampleIsAdjustedToTheClocksPresentTimeAndRate() {
        SourceOptions twoMillisLater = new SourceOptions(0, 0, false, false, false, 2_000_000);
        offer(histories.register("a", SourceRole.NETWORK, twoMillisLater), START + 3_000_000);
        now = 10 * SECOND;
        // The clock has gained 5 ms, of which its new rate explains 1 ms.
        timeline = new Timeline(now, START + now + 5_000_000, 100e-6, 0, 0);
        assertThat(latest().measuredOffsetSeconds()).isCloseTo(0.005, within(1e-9));
        assertThat(latest().adjustedOffsetSeconds()).isCloseTo(0.001, within(1e-9));
        assertThat(latest().ageSeconds()).isEqualTo(10);
    }

    @Test
    void aLeapSecondIsNoOffset() {
        leap = new LeapSecond(MIDNIGHT, 1);
        offer(histories.register("a", SourceRole.NETWORK, SourceOptions.polling(0, 0)), START);
        now = 100 * SECOND;
        assertThat(latest().adjustedOffsetSeconds()).isZero();
    }

    @Test
    void aBarePulseIsMeasuredFromTheNearestSecond() {
        offer(histories.register("a", SourceRole.PULSE, SourceOptions.polling(0, 0)), START + 7 * SECOND - 1000);
        assertThat(latest().measuredOffsetSeconds()).isCloseTo(-1e-6, within(1e-12));
    }

    @Test
    void keepsTheLatestSamplesForAsLongAsTheSourceExists() {
        SourceFeed feed = histories.register("a", SourceRole.NETWORK, SourceOptions.polling(0, 0));
        assertThat(histories.source("a").referenceId()).isEqualTo(7);
        for (; now < 100 * SECOND; now += SECOND) {
            offer(feed, START + now);
        }
        assertThat(passedOn).isEqualTo(100);
        assertThat(histories.source("a").points()).hasSize(64);
        assertThat(histories.source("a").referenceId()).isEqualTo(9);
        assertThat(latest().ageSeconds()).isEqualTo(1);
        feed.close(now);
        assertThat(histories.source("a")).isEqualTo(SourceHistory.NONE);
    }

    private void offer(SourceFeed feed, long timeNanos) {
        feed.offer(Sample.ofReferenceClock(now, timeNanos, 1e-6, Leap.NONE, 9), now);
    }

    private SourceHistory.Point latest() {
        return histories.source("a").points().getFirst();
    }

    private final class Timekeeper implements SourceRegistry, SourceFeed {
        @Override
        public SourceFeed register(String name, SourceRole role, SourceOptions options) {
            return this;
        }

        @Override
        public ClockSnapshot snapshot() {
            return new ClockSnapshot(
                    ClockState.SYNCHRONISED, timeline, leap, Lineage.unknown(0), false, Long.MAX_VALUE);
        }

        @Override
        public long eraPivotNanos() {
            return START;
        }

        @Override
        public void offer(Sample sample, long nowLocalNanos) {
            passedOn++;
        }

        @Override
        public void withdraw(long nowLocalNanos) {}

        @Override
        public int poll() {
            return 0;
        }

        @Override
        public SourceEstimate estimate(long nowLocalNanos) {
            throw new AssertionError("the history asks for no estimate");
        }

        @Override
        public void close(long nowLocalNanos) {}
    }
}
