package io.gnomon.bench.history;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;

/** Once the world has been sound for a stated time, gnomon is synchronised, with a bound that is of use. */
final class LivenessCheck {
    private static final double RECOVERY_SECONDS = 1800;
    private static final int RECOVERY_POLLS = 16;

    /** Losses can leave it without a majority for this many polls in a row. */
    private static final int GRACE_POLLS = 10;

    /** A useful bound is this much more than twice the widest honest source's, plus the drift over the grace polls. */
    private static final double USEFUL_SECONDS = 0.01;

    private static final double USEFUL_RATE = 20e-6;

    /** RFC 5905's loop lets an offset of up to 128 ms stand, and its bound has that both as error and as dispersion. */
    private static final double LOOP_SECONDS = 0.256;

    private static final int MOST_STEPS = 2;
    /** Two servers too vague for a useful bound can fairly step the clock between them, each time that one is lost. */
    private static final int MOST_STEPS_IF_VAGUE = 20;

    private static final int REVIEW_SECONDS = 512;

    private final Node node;
    private final World world;
    private final Assumptions assumptions;
    private final Timekeeper timekeeper;
    private int untilReview;
    private boolean isSettled;
    private boolean isDue;
    private double usefulSeconds;
    private double graceSeconds;
    private double lastGoodSeconds;
    private long stepsWhenSettled;
    private long stepsWhenDue;

    LivenessCheck(Node node, Assumptions assumptions, Timekeeper timekeeper) {
        this.node = node;
        this.assumptions = assumptions;
        this.timekeeper = timekeeper;
        world = node.world;
    }

    void check(ClockSnapshot snapshot, long now, Configuration configuration) {
        if (--untilReview <= 0 || (isSettled && world.calmSeconds() < RECOVERY_SECONDS)) {
            untilReview = REVIEW_SECONDS;
            review(now, configuration);
        }
        if (!isDue) {
            return;
        }
        world.tally.sound++;
        double boundSeconds =
                snapshot.lineage().rootDelaySeconds() / 2 + snapshot.lineage().rootDispersionSecondsAt(now);
        if (snapshot.stateAt(now) == ClockState.SYNCHRONISED && boundSeconds <= usefulSeconds) {
            lastGoodSeconds = world.time.seconds();
        } else if (world.time.seconds() - lastGoodSeconds > graceSeconds) {
            throw new Violation(
                    "liveness",
                    node,
                    "is %s with a bound of %.4f s, where %.4f s would be of use: %s",
                    snapshot.stateAt(now),
                    boundSeconds,
                    usefulSeconds,
                    timekeeper.status(now).reason());
        }
    }

    private void review(long now, Configuration configuration) {
        boolean wasSettled = isSettled;
        boolean wasDue = isDue;
        double pollSeconds = Math.scalb(1.0, configuration.longestPoll());
        for (Device device : node.devices()) {
            pollSeconds = Math.max(pollSeconds, device.spacingSeconds());
        }
        Policy policy = configuration.policy();
        isSettled = false;
        isDue = false;
        if (world.calmSeconds() < RECOVERY_SECONDS) {
            return;
        }
        Soundness soundness = Soundness.of(node, configuration, assumptions);
        if (!soundness.isSound()) {
            return;
        }
        // The two cases that the manual leaves to the operator: a step beyond the limit, and none but old liars.
        if (timekeeper.status(now).reason().contains("run gnomon step")) {
            world.journal.note(node, "is told to step: " + timekeeper.step(now));
            assumptions.overruled();
            world.disturb(0);
            return;
        }
        double recoverySeconds = RECOVERY_SECONDS
                + (RECOVERY_POLLS + soundness.silentAddresses()) * pollSeconds
                + policy.steps().persistSeconds()
                + policy.steps().thresholdSeconds() / policy.maxSlewRate();
        graceSeconds = GRACE_POLLS * pollSeconds + REVIEW_SECONDS;
        usefulSeconds = 2 * soundness.widestSeconds()
                + USEFUL_SECONDS
                + USEFUL_RATE * graceSeconds
                + (policy.discipline() == DisciplineKind.RFC_5905 ? LOOP_SECONDS : 0);
        isSettled = world.calmSeconds() >= recoverySeconds;
        isDue = isSettled && usefulSeconds < policy.maxDistanceSeconds();
        long steps = timekeeper.status(now).steps();
        lastGoodSeconds = wasDue ? lastGoodSeconds : world.time.seconds();
        stepsWhenSettled = wasSettled ? stepsWhenSettled : steps;
        stepsWhenDue = wasDue && isDue ? stepsWhenDue : steps;
        if (isSettled
                && soundness.liars() == 0
                && (steps - stepsWhenDue > MOST_STEPS || steps - stepsWhenSettled > MOST_STEPS_IF_VAGUE)
                && policy.steps().thresholdSeconds() > Oscillator.TOLERANCE * pollSeconds) {
            throw new Violation("liveness", node, "has stepped %d times in a sound world", steps - stepsWhenSettled);
        }
    }
}
