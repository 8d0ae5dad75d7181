package io.gnomon.core.sync;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Majority;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class VoteTest {
    @Test
    void theSpanIsWhereTheMostIntervalsOverlap() {
        List<Interval> intervals =
                List.of(new Interval(0, 10), new Interval(4, 12), new Interval(5, 9), new Interval(20, 22));
        assertThat(Vote.sharedByMost(intervals, false)).isEqualTo(new Interval(5, 9));
        assertThat(Vote.sharedByMost(intervals.subList(2, 4), false)).isNull();
    }

    @Test
    void theRfcAlsoWantsTheMidpointsInside() {
        List<Interval> intervals = List.of(new Interval(0, 10), new Interval(8, 100));
        assertThat(Vote.sharedByMost(intervals, false)).isEqualTo(new Interval(8, 10));
        assertThat(Vote.sharedByMost(intervals, true)).isNull();
    }

    @Test
    void theTruthIsInTheSpanWheneverAMajorityIsHonest() {
        SplittableRandom random = new SplittableRandom(1);
        for (int trial = 0; trial < 2000; trial++) {
            int count = random.nextInt(1, 10);
            List<Interval> intervals = new ArrayList<>();
            for (int index = 0; index < count; index++) {
                long lie = index > count / 2 ? random.nextLong(-300, 300) : 0;
                intervals.add(new Interval(lie - random.nextLong(100), lie + random.nextLong(100)));
            }
            assertThat(Majority.sharedBy(intervals, count / 2 + 1).nearestSeconds(0))
                    .isZero();
        }
    }
}
