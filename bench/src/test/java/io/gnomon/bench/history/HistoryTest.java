package io.gnomon.bench.history;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** That the simulator itself works. CI runs many more seeds, with bench/histories. */
class HistoryTest {

    @Test
    void historiesPassAndComeUnderTheChecks() {
        Tally tally = new Tally();
        for (long seed = 3; seed <= 12; seed++) {
            History history = History.run(seed, null);
            assertThat(history.failure()).as(history::report).isNull();
            tally.add(history.tally());
        }
        assertThat(tally.vouched).as("seconds in which the bound was checked").isGreaterThan(tally.running / 3);
        assertThat(tally.sound).as("seconds in which liveness was checked").isGreaterThan(tally.running / 20);
    }

    @Test
    void aSeedReplaysExactlyWithOrWithoutATrace() {
        List<String> trace = new ArrayList<>();
        History traced = History.run(4, trace::add);
        History plain = History.run(4, null);
        assertThat(plain.digest())
                .isEqualTo(traced.digest())
                .isNotEqualTo(History.run(3, null).digest());
        assertThat(plain.latest()).isEqualTo(traced.latest()).isSubsetOf(trace);
    }

    /** Each of these found a fault that has no shorter test. A change to what a seed draws makes them ordinary seeds. */
    @ParameterizedTest
    @ValueSource(
            longs = {
                5007298, 5007828, 5012880, 5013613, 6013125, 7005080, 7011251, 8008343, 9000733, 9003233, 9009846,
                9013081, 10005374, 11005006, 12006550, 13007897, 13013141, 14005456, 15011454, 16001144, 16016123,
                18010825, 18011269, 19014034, 30001006, 31001983, 32001233, 32001616, 33004866, 34009563, 36017054
            })
    void aHistoryThatOnceFailedPasses(long seed) {
        assertThat(History.run(seed, null).failure()).isNull();
    }

    @ParameterizedTest
    @ValueSource(
            longs = {
                22012101, 22021159, 22056131, 22085360, 22087803, 22130758, 22136762, 22139705, 22172497, 24029968,
                24116007, 24219695
            })
    void aDenseHistoryThatOnceFailedPasses(long seed) {
        assertThat(History.run(seed, Draw.DENSE, null).failure()).isNull();
    }

    @ParameterizedTest
    @ValueSource(longs = {41016370, 41018521, 41028343, 42020061})
    void anUnusualHistoryThatOnceFailedPasses(long seed) {
        assertThat(History.run(seed, Draw.UNUSUAL, null).failure()).isNull();
    }
}
