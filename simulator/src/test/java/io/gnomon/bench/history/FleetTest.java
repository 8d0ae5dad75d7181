package io.gnomon.bench.history;

import static io.gnomon.bench.history.Script.HOUR;
import static io.gnomon.bench.history.Script.INTERNET;
import static io.gnomon.bench.history.Script.LAN;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.bench.history.NtpServer.Service;
import io.gnomon.bench.history.Script.Figures;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Gnomons that list each other state at most twice the bound of one that is alone, and hold over as long. */
class FleetTest {
    private static final int SIZE = 3;

    private final Script script = new Script(1);

    /** Each member of the fleet, with a gnomon that has the same upstreams and nothing else. */
    private final Map<Node, Node> loners = new LinkedHashMap<>();

    private SourceOptions siblingOptions = Script.USUAL;

    @Test
    void aMeshWithOneUpstream() {
        NtpServer upstream = script.server(LAN);
        startFleet(SIZE - 1, _ -> List.of(upstream));
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aMeshWithTwoUpstreamsOfWhichOneStops() {
        List<NtpServer> upstreams = List.of(script.server(LAN), script.server(LAN));
        startFleet(SIZE - 1, _ -> upstreams);
        assertBoundsCostNothing();
        upstreams.getFirst().set(Service.SILENT);
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aMeshWithSeparateUpstreams() {
        List<NtpServer> upstreams = List.of(script.server(LAN), script.server(2 * LAN), script.server(INTERNET));
        startFleet(SIZE - 1, member -> List.of(upstreams.get(member)));
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aMeshWhoseMembersTrustEachOther() {
        List<NtpServer> upstreams = List.of(script.server(LAN), script.server(LAN), script.server(2 * LAN));
        siblingOptions = Script.USUAL.trusted();
        startFleet(SIZE - 1, member -> List.of(upstreams.get(member)));
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aRingWithOneUpstream() {
        NtpServer upstream = script.server(LAN);
        startFleet(1, _ -> List.of(upstream));
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aRingWithSeparateUpstreams() {
        List<NtpServer> upstreams = List.of(script.server(LAN), script.server(2 * LAN), script.server(INTERNET));
        startFleet(1, member -> List.of(upstreams.get(member)));
        assertBoundsCostNothing();
        assertHoldoverCostsNothing();
    }

    @Test
    void aMeshDoesNotOutvoteItsOnlyUpstreamWhenThatIsPutRight() {
        NtpServer upstream = script.server(LAN);
        upstream.tell(Lie.constant(30));
        startFleet(SIZE - 1, _ -> List.of(upstream));
        upstream.tell(Lie.NONE);
        script.run(HOUR);
        loners.forEach((member, loner) -> assertThat(script.figures(member).secondsUntilRight())
                .isLessThan(2 * script.figures(loner).secondsUntilRight()));
    }

    /** The first member's old time comes back to it round the ring, and disagrees with the upstream. */
    @ParameterizedTest
    @ValueSource(doubles = {0.01, 0.5, 1.2, 1.49, 30})
    void aRingFollowsItsOnlyUpstreamWhenThatIsPutRight(double lieSeconds) {
        NtpServer upstream = script.server(LAN);
        upstream.tell(Lie.constant(lieSeconds));
        List<Node> ring = List.of(script.machine(), script.machine(), script.machine());
        script.start(ring.get(0), List.of(upstream, ring.get(2)));
        script.start(ring.get(1), List.of(ring.get(0)));
        script.start(ring.get(2), List.of(ring.get(1)));
        script.run(HOUR);
        upstream.tell(Lie.NONE);
        script.run(2 * HOUR);
        assertThat(ring).allMatch(member -> script.figures(member).secondsUntilRight() < HOUR);
    }

    @Test
    void aStratum2BehindAnApplianceStaysUnder100Microseconds() {
        Node appliance = script.machine(0.005e-6, LAN);
        appliance
                .devices()
                .add(new PlainClock("pulse", appliance, SourceRole.REFERENCE_CLOCK, 1, 1e-6, 0, script.dice));
        script.start(appliance, Policy.DEFAULT.withStability(0.01e-6));
        Node stratum2 = script.machine(0.5e-6, 15e-6);
        script.start(
                stratum2,
                Policy.DEFAULT,
                SourceSpec.server(appliance.address().getHostAddress(), SourceOptions.polling(0, 0)));
        script.run(HOUR / 2);
        script.run(HOUR);
        assertThat(script.figures(appliance).widestBound()).isLessThan(31e-6);
        assertThat(script.figures(stratum2).widestBound()).isLessThan(100e-6);
        assertThat(script.figures(stratum2).worstError()).isLessThan(10e-6);
    }

    /** @param siblings how many of the next members each one lists: all others in a mesh, and one in a ring */
    private void startFleet(int siblings, IntFunction<List<NtpServer>> upstreams) {
        List<Node> fleet = List.of(script.machine(), script.machine(), script.machine());
        for (int member = 0; member < SIZE; member++) {
            Node loner = script.machine();
            script.start(loner, upstreams.apply(member));
            loners.put(fleet.get(member), loner);
            List<SourceSpec> sources = new ArrayList<>();
            upstreams.apply(member).forEach(upstream -> sources.add(Script.listed(upstream)));
            for (int next = 1; next <= siblings; next++) {
                sources.add(SourceSpec.server(
                        fleet.get((member + next) % SIZE).address().getHostAddress(), siblingOptions));
            }
            script.start(fleet.get(member), Policy.DEFAULT, sources.toArray(SourceSpec[]::new));
        }
        script.run(HOUR / 4);
    }

    private void assertBoundsCostNothing() {
        script.run(6 * HOUR);
        loners.forEach((member, loner) -> {
            Figures listing = script.figures(member);
            Figures alone = script.figures(loner);
            assertThat(listing.secondsUntilRight()).as("%s is right", member).isZero();
            assertThat(listing.medianBound()).as("%s's median", member).isLessThan(2 * alone.medianBound());
            assertThat(listing.widestBound()).as("%s's widest", member).isLessThan(2 * alone.widestBound());
        });
    }

    /** Holdover counts from the last sample, which may have come up to a poll of 1024 s earlier for one than another. */
    private void assertHoldoverCostsNothing() {
        script.world.servers().forEach(server -> server.set(Service.SILENT));
        script.run(30 * HOUR);
        loners.forEach((member, loner) -> assertThat(script.figures(member).checkedSeconds())
                .as("%s's holdover", member)
                .isGreaterThan(12 * HOUR)
                .isGreaterThan(script.figures(loner).checkedSeconds() - 1024));
    }
}
