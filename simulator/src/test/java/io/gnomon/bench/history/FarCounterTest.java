package io.gnomon.bench.history;

import static io.gnomon.bench.history.Script.HOUR;
import static io.gnomon.bench.history.Script.INTERNET;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FarCounterTest {
    @ParameterizedTest
    @EnumSource
    void aCounterThatIsSevenPercentOffIsFollowedWithoutABurst(DisciplineKind kind) {
        Script script = new Script(1);
        NtpServer server = script.server(INTERNET);
        Node node = script.world.addNode(0.07, 0.5e-6);
        script.world.network.wire(node, server, INTERNET);
        script.start(node, Policy.DEFAULT.with(kind), Script.listed(server).without(SourceSpec.Option.BURST));
        script.run(HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(8 * 64);
    }

    /** The first seconds prove no rate, so the bound allows for the drift, and the step contradicts nothing. */
    @ParameterizedTest
    @ValueSource(doubles = {-0.0075, 0.006})
    void aStepThatTheUnprovedRateAllowedForNeedNotWaitForStepAfter(double frequencyError) {
        Script script = new Script(1);
        NtpServer server = script.server(0.1);
        Node node = script.world.addNode(frequencyError, 0.5e-6);
        script.world.network.wire(node, server, 0.1);
        Policy usual = Policy.DEFAULT;
        Policy patient = new Policy(
                usual.discipline(),
                usual.minSources(),
                usual.maxDistanceSeconds(),
                usual.maxHoldoverSeconds(),
                usual.maxSlewRate(),
                new Policy.Steps(0.128, 900, 1000),
                usual.fallback());
        script.start(node, patient, Script.listed(server));
        script.run(HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(20);
    }
}
