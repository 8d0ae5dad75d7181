package io.gnomon.bench.history;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** That the simulator itself works. CI runs many more seeds with bench/histories, and bench/mutants tests the oracle. */
class SeedRunTest {

    @Test
    void historiesPassAndComeUnderTheChecks() {
        Tally tally = new Tally();
        for (long seed = 1; seed <= 40; seed++) {
            SeedRun history = SeedRun.run(seed, Draw.USUAL, null);
            assertThat(history.failure()).as(history::report).isNull();
            tally.add(history.tally());
        }
        assertThat(tally.safety).as("seconds in which safety was checked").isGreaterThan(tally.running / 2);
        assertThat(tally.liveness).as("seconds in which liveness was checked").isGreaterThan(tally.running / 3);
    }

    @Test
    void aSeedReplaysExactlyWithOrWithoutATrace() {
        List<String> trace = new ArrayList<>();
        SeedRun traced = SeedRun.run(4, Draw.USUAL, trace::add);
        SeedRun plain = SeedRun.run(4, Draw.USUAL, null);
        assertThat(plain.digest())
                .isEqualTo(traced.digest())
                .isNotEqualTo(SeedRun.run(3, Draw.USUAL, null).digest());
        assertThat(plain.latest()).isEqualTo(traced.latest()).isSubsetOf(trace);
    }
}
