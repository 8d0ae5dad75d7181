package io.gnomon.core.proof;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Evidence.Standing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The invariant, in random worlds that keep to the assumptions, under a caller that does whatever it may. */
class ProofTest {
    private static final long START_NANOS = 1_800_000_000 * NANOS_PER_SECOND;
    private static final Interval NO_JUMP = new Interval(0, 0);

    /** A counter whose rate jumps about within its stability, and sources that err to the very edge of their bounds. */
    private static final class World {
        final SplittableRandom random;
        final double stability;
        final double base;
        final List<Evidence> latest = new ArrayList<>();
        final List<Boolean> isLie = new ArrayList<>();
        long now = NANOS_PER_SECOND;
        long truthNanos = START_NANOS;
        double rate;

        World(int seed) {
            random = new SplittableRandom(seed);
            stability = scale(1e-8, 1e-4);
            base = random.nextBoolean() ? random.nextDouble(-0.09, 0.11) : random.nextDouble(-1e-4, 1e-4);
            for (int count = random.nextInt(1, 8); count > 0; count--) {
                latest.add(sample(false));
                isLie.add(false);
            }
        }

        double scale(double least, double most) {
            return least * Math.pow(most / least, random.nextDouble());
        }

        void pass(double seconds) {
            rate = random.nextInt(20) > 0 && rate != 0 ? rate : base + random.nextInt(2) * 0.999 * stability;
            long nanos = secondsToNanos(seconds);
            now += nanos;
            truthNanos += Math.round(nanos * rate);
        }

        /** Liars take turns, and keep to one side so that they add up. */
        void poll() {
            int source = random.nextInt(latest.size());
            isLie.set(source, false);
            isLie.set(source, random.nextBoolean() && 2 * (Collections.frequency(isLie, true) + 1) < latest.size());
            latest.set(source, sample(isLie.get(source)));
        }

        private Evidence sample(boolean lies) {
            double radius = scale(1e-6, 0.3);
            double error = lies ? scale(1e-5, 100) : 0.99 * radius * random.nextInt(-1, 2);
            Standing standing = !lies && random.nextInt(10) == 0 ? Standing.TRUSTED : Standing.VOTER;
            return new Evidence(Interval.around(truthNanos + secondsToNanos(error), radius), now, 1, standing);
        }

        Electorate electorate() {
            List<Evidence> evidence = new ArrayList<>(latest);
            if (random.nextInt(5) == 0) {
                long wrongNanos = random.nextInt(-9, 9) * NANOS_PER_SECOND;
                evidence.add(new Evidence(Interval.around(truthNanos + wrongNanos, 1e-6), now, 0, Standing.PULSE));
            }
            int awaited = random.nextInt(10) == 0 ? random.nextInt(latest.size()) : 0;
            return new Electorate(evidence.subList(awaited, evidence.size()), awaited, random.nextInt(1, 17));
        }
    }

    @Test
    void theIntervalAndTheRateAreAlwaysTrueAndEverySnapshotCoversTheTruth() {
        int proved = 0;
        for (int seed = 0; seed < 300; seed++) {
            World world = new World(seed);
            Proof proof = Proof.none(world.stability, null);
            for (int step = 0; step < 400; step++) {
                world.pass(world.scale(0.01, 3000));
                world.poll();
                proof = act(proof, world);
                Interval held = proof.at(world.now);
                if (held != null) {
                    assertThat(held.nearestSeconds(world.truthNanos))
                            .as("seed %d", seed)
                            .isZero();
                    assertThat(proof.rate().nearest(world.rate))
                            .as("seed %d", seed)
                            .isZero();
                    assertThat(proof.isContradiction()).as("seed %d", seed).isFalse();
                    proved += snapshotCovers(proof, held, world) ? 1 : 0;
                }
            }
        }
        assertThat(proved).as("checked snapshots").isGreaterThan(300 * 400 / 2);
    }

    private static Proof act(Proof proof, World world) {
        return switch (world.random.nextInt(60)) {
            case 0 -> {
                long pauseNanos = secondsToNanos(world.scale(1e-3, 2));
                world.truthNanos += world.random.nextBoolean() ? pauseNanos : 0;
                yield proof.doubting(new Interval(0, pauseNanos), world.now);
            }
            case 1 -> proof.covering(Interval.around(world.truthNanos + world.random.nextInt(), 0), world.now);
            case 2 -> proof.withStability(world.stability * world.random.nextInt(1, 4));
            case 3 -> proof;
            default -> proof.after(world.electorate(), world.now);
        };
    }

    /** Returns whether the snapshot was checked. The clock is steered anywhere near, and read during its slew. */
    private static boolean snapshotCovers(Proof proof, Interval held, World world) {
        SplittableRandom random = world.random;
        Timeline timeline = new Timeline(
                world.now - random.nextInt(1_000_000_000),
                world.now + held.middleNanos() + random.nextInt(),
                world.base + random.nextDouble(-1e-4, 1e-4),
                random.nextDouble(-0.005, 0.005),
                random.nextLong(20 * NANOS_PER_SECOND));
        Lineage least = new Lineage(2, 0, -24, 0, random.nextDouble(0.01), 0, world.now, 0);
        ClockSnapshot draft =
                new ClockSnapshot(ClockState.UNSYNCHRONISED, timeline, LeapSecond.NONE, least, false, Long.MAX_VALUE);
        ClockSnapshot snapshot = CheckedSnapshots.of(proof, draft, 0, true, world.now);
        world.pass(world.scale(1e-3, 8));
        double errorSeconds = nanosToSeconds(snapshot.timeNanos(world.now) - world.now - world.truthNanos);
        assertThat(!snapshot.state().isChecked() || Math.abs(errorSeconds) <= snapshot.rootDistanceSeconds(world.now))
                .isTrue();
        return snapshot.state().isChecked();
    }

    private static Evidence said(
            double offsetSeconds, double radiusSeconds, int second, int stratum, Standing standing) {
        return new Evidence(
                Interval.around(secondsToNanos(offsetSeconds), radiusSeconds),
                second * NANOS_PER_SECOND,
                stratum,
                standing);
    }

    private static Proof vote(Proof proof, int awaited, Evidence... evidence) {
        long now = Stream.of(evidence).mapToLong(Evidence::localNanos).max().orElseThrow();
        return proof.after(new Electorate(List.of(evidence), awaited, 2), now);
    }

    @Test
    void twoSamplesAnHourApartProveTheRateToTheirBoundsPlusTheStability() {
        Proof first = vote(Proof.none(1e-6, null), 0, said(0, 0.009, 1, 1, Standing.VOTER));
        Rate rate = vote(first, 0, said(0.36, 0.009, 3601, 1, Standing.VOTER)).rate();
        assertThat(rate.lowest()).isCloseTo(94e-6, within(1e-9));
        assertThat(rate.highest()).isCloseTo(106e-6, within(1e-9));
    }

    @Test
    void aVagueFirstVoteDoesNotHoldTheRateBack() {
        Proof proof = vote(Proof.none(1e-6, null), 0, said(0, 1, 1, 1, Standing.VOTER));
        for (int second = 2; second <= 1002; second += 10) {
            proof = vote(proof, 0, said(0, 0.001, second, 1, Standing.VOTER));
        }
        assertThat(proof.rate().farthest(0)).isLessThan(3.1e-6);
    }

    @Test
    void theUnheardDoNotSaveATrustedSourceThatTheHeardContradict() {
        Evidence honest = said(0, 0.01, 5, 2, Standing.VOTER);
        Evidence liar = said(1, 0.001, 5, 0, Standing.TRUSTED);
        Proof none = Proof.none(15e-6, null);
        Proof awaiting = vote(none, 2, liar, honest, honest);
        Proof doubted =
                vote(none.doubting(NO_JUMP, NANOS_PER_SECOND), 0, liar, honest, said(0, 0.01, 0, 2, Standing.VOTER));
        assertThat(List.of(awaiting, doubted))
                .allMatch(proof -> proof.at(5 * NANOS_PER_SECOND).nearestSeconds(0) == 0);
    }

    @Test
    void aTrustedSourceWaitsForThoseThatContradictedItBeforeADoubt() {
        Evidence stale = said(0, 0.001, 1, 1, Standing.VOTER);
        Proof doubted = vote(Proof.none(15e-6, null), 0, stale)
                .doubting(new Interval(0, 2 * NANOS_PER_SECOND), 2 * NANOS_PER_SECOND);
        Proof proof = vote(
                doubted,
                0,
                said(0.03, 1e-4, 5, 1, Standing.TRUSTED),
                said(0, 0.05, 5, 1, Standing.VOTER),
                stale,
                stale);
        assertThat(proof.at(5 * NANOS_PER_SECOND).nearestSeconds(0)).isZero();
    }

    @Test
    void theUnheardMayBeTheHonestOfTheLowestStratumAndSaveNoPulse() {
        Proof none = Proof.none(15e-6, null);
        Evidence vague = said(0, 0.05, 5, 2, Standing.VOTER);
        Evidence sharp = said(0, 0.001, 5, 1, Standing.VOTER);
        Proof besideALiar = vote(none, 2, said(0.01, 0.001, 5, 1, Standing.VOTER), vague, vague);
        Proof besideAPulse = vote(none, 2, sharp, sharp, vague, said(0.03, 1e-6, 5, 0, Standing.PULSE));
        assertThat(List.of(besideALiar, besideAPulse))
                .allMatch(proof -> proof.at(5 * NANOS_PER_SECOND).nearestSeconds(0) == 0);
    }

    @Test
    void aMajorityReplacesTheBoundEvenIfItsLowestStratumCannotAgree() {
        Proof old = vote(Proof.none(15e-6, null), 0, said(0, 0.001, 5, 1, Standing.VOTER));
        Evidence vague = said(0.102, 0.01, 5, 2, Standing.VOTER);
        Proof proof = vote(
                old,
                0,
                said(0.1, 0.001, 5, 1, Standing.VOTER),
                said(0.105, 0.001, 5, 1, Standing.VOTER),
                vague,
                vague,
                vague);
        assertThat(proof.at(5 * NANOS_PER_SECOND)).isEqualTo(vague.interval());
    }

    @Test
    void aLowerStabilityIsNotAppliedToWhatWentBefore() {
        Proof proof = Proof.none(100e-6, null);
        for (int second = 60; second <= 18_000; second += 60) {
            proof = vote(proof, 0, said(0, 0.01, second, 1, Standing.VOTER));
        }
        proof = vote(proof.withStability(1e-6), 0, said(60 * 90e-6, 0.01, 18_060, 1, Standing.VOTER));
        assertThat(proof.rate().nearest(90e-6)).isZero();
    }

    @Test
    void aRateThatALieHasBentLeavesWithTheWindow() {
        Proof proof = Proof.none(1e-6, null);
        int lieEnds = 4 * 3600;
        for (int second = 64; second <= lieEnds + 7 * 3600 + 64; second += 64) {
            boolean lies = second < lieEnds;
            proof = vote(
                    proof, 0, said(lies ? (second - lieEnds) * 2e-6 : 0, lies ? 1e-4 : 0.2, second, 1, Standing.VOTER));
        }
        assertThat(proof.rate().nearest(0)).isZero();
    }

    @Test
    void aRecollectionCountsOnlyOnTheCounterThatMadeIt() {
        Recollection past =
                new Recollection(Interval.around(0, 0.001), NANOS_PER_SECOND, new Rate(-16e-6, 16e-6), 15e-6);
        assertThat(vote(Proof.none(15e-6, past), 0, said(0, 0.001, 60, 1, Standing.VOTER))
                        .rate())
                .isEqualTo(past.rate());
        assertThat(vote(Proof.none(15e-6, past), 0, said(90, 0.001, 60, 1, Standing.VOTER))
                        .rate())
                .isEqualTo(Rate.ANY);
    }

    @Test
    void aPulseDoesNotCountAloneWhileVotersThatMayContradictItAreAwaited() {
        Evidence vague = new Evidence(Interval.around(START_NANOS, 0.2), 0, 1, Standing.VOTER);
        Proof proof = Proof.none(15e-6, null).after(new Electorate(List.of(vague), 0, 2), 0);
        List<Evidence> pulse = List.of(new Evidence(Interval.around(100_000_000, 1e-6), 1, 0, Standing.PULSE));
        assertThat(proof.after(new Electorate(pulse, 3, 2), 1)).isSameAs(proof);
        assertThat(proof.after(new Electorate(pulse, 0, 2), 1).at(1).radiusSeconds())
                .isLessThan(2e-6);
    }

    @Test
    void aDoubtThatIsRaisedLateAdmitsNoEvidenceFromBeforeALaterOne() {
        Electorate old =
                new Electorate(List.of(new Evidence(Interval.around(START_NANOS, 0.001), 10, 1, Standing.VOTER)), 0, 2);
        Proof doubted = Proof.none(15e-6, null)
                .after(old, 10)
                .doubting(new Interval(0, NANOS_PER_SECOND), 20)
                .doubting(NO_JUMP, 5);
        assertThat(doubted.after(old, 30).at(30).nearestSeconds(START_NANOS + NANOS_PER_SECOND))
                .isZero();
    }
}
