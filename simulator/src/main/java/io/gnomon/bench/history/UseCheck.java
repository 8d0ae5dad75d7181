package io.gnomon.bench.history;

import io.gnomon.core.sync.Policy;
import org.jspecify.annotations.Nullable;

/** In a sound world gnomon synchronises promptly, is right, and states a bound that is of use. Then it holds over. */
final class UseCheck {
    private static final int REVIEW_SECONDS = 60;

    /** Soundness is dear to judge, and changes only with an incident or a wrong sample, or slowly with the date. */
    private static final int JUDGEMENT_SECONDS = 300;

    /** The claim lets a bent rate linger for seven hours, which are nearly eight on a counter that is 10% slow. */
    private static final double FORGETTING_SECONDS = 8 * 3600;

    /** After a sound start the bound and the error are judged from here on, if eight polls have passed too. */
    private static final double SETTLING_SECONDS = 900;

    /** So many losses in a row are an outage. */
    private static final int MOST_MISSED_POLLS = 5;

    private static final int MOST_STEPS = 2;

    private final Node node;
    private final World world;
    private final Ledger ledger;
    private final double startSeconds;
    private @Nullable Yardstick yardstick;
    private double reviewedSeconds = Double.NEGATIVE_INFINITY;
    private double judgedSeconds;
    private double soundSinceSeconds;
    private boolean isDue;
    private boolean hasBeenChecked;
    private int steps;

    /** The limits, as of the last review, for the oldest samples that the settings and the losses allow. */
    private double boundSeconds;

    private double errorSeconds;
    private double growth;
    private double pollSeconds;

    /** The limit of the bound at the next review, given how old the samples really are. */
    private double freshBoundSeconds;

    /** The last second in which the limits applied, if the bound was within its own. */
    private double lastDueSeconds = Double.NEGATIVE_INFINITY;

    /** Seconds in which it failed a test, less those in which it passed. Two polls' worth is a violation. */
    private double wrongSeconds;

    private double wideSeconds;
    private double offSeconds;

    UseCheck(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
        world = node.world;
        startSeconds = world.time.seconds();
        soundSinceSeconds = startSeconds;
    }

    void check(Reading reading) {
        double now = world.time.seconds();
        boolean hasChanged = ledger.takeNews() || node.disturbedSeconds() >= reviewedSeconds;
        if (hasChanged || now - reviewedSeconds >= REVIEW_SECONDS) {
            review(now, hasChanged);
        }
        if (!hasBeenChecked && yardstick != null && soundSinceSeconds == startSeconds) {
            checkStart(reading, yardstick, now);
        }
        hasBeenChecked |= reading.state().isChecked();
        double patienceSeconds = 2 * pollSeconds;
        if (!isDue) {
            // One that is still wrong when its time is up has no more.
            wrongSeconds = reading.isRight() ? 0 : patienceSeconds;
            checkHoldover(reading, now);
            return;
        }
        world.tally.liveness++;
        wrongSeconds = tally(wrongSeconds, !reading.isRight());
        lastDueSeconds = reading.boundSeconds() <= boundSeconds ? now : Double.NEGATIVE_INFINITY;
        wideSeconds = tally(wideSeconds, reading.boundSeconds() > freshBoundSeconds);
        offSeconds = tally(offSeconds, Math.abs(reading.errorSeconds()) > errorSeconds);
        if (!reading.state().isChecked() || wrongSeconds > patienceSeconds) {
            throw new Violation("recovery", node, "is %s after %.0f sound seconds", reading, now - soundSinceSeconds);
        } else if (wideSeconds > patienceSeconds) {
            throw new Violation("width", node, "is %s, where the world allows %.6f s", reading, freshBoundSeconds);
        } else if (offSeconds > patienceSeconds) {
            throw new Violation("error", node, "is %s, where the world allows %.6f s", reading, errorSeconds);
        }
    }

    private static double tally(double seconds, boolean fails) {
        return fails ? seconds + 1 : Math.max(0, seconds - 1);
    }

    private void review(double now, boolean hasChanged) {
        boolean wasDue = isDue;
        isDue = false;
        reviewedSeconds = now;
        if (hasChanged || now - judgedSeconds >= JUDGEMENT_SECONDS) {
            judgedSeconds = now;
            yardstick = Soundness.judge(node, ledger);
        }
        if (yardstick == null || !yardstick.fitsSettings() || (wasDue && ledger.missedPolls() > MOST_MISSED_POLLS)) {
            yardstick = null;
            soundSinceSeconds = now + REVIEW_SECONDS;
        } else {
            soundSinceSeconds = Math.max(soundSinceSeconds, node.disturbedSeconds());
            double soundSeconds = Math.max(0, now - soundSinceSeconds);
            boolean isFirstTry = soundSinceSeconds == startSeconds && node.isBound();
            double waitSeconds =
                    isFirstTry ? SETTLING_SECONDS + yardstick.startSeconds(0) : yardstick.recoverySeconds();
            pollSeconds = Math.max(yardstick.longestPollSeconds(), REVIEW_SECONDS);
            if (soundSeconds >= waitSeconds) {
                setLimits(yardstick, soundSeconds, now);
                isDue = true;
            }
            if (Math.min(soundSeconds, now - node.breachSeconds()) > FORGETTING_SECONDS + yardstick.recoverySeconds()) {
                node.bind();
            }
        }
        if (!isDue) {
            wideSeconds = 0;
            offSeconds = 0;
            steps = 0;
        }
    }

    private void setLimits(Yardstick sound, double soundSeconds, double now) {
        double oldestSeconds = (1 + ledger.missedPolls()) * pollSeconds;
        double ageSeconds = Math.min(oldestSeconds, now - ledger.stalestSeconds()) + REVIEW_SECONDS;
        boundSeconds = sound.boundSeconds(soundSeconds, oldestSeconds + REVIEW_SECONDS);
        freshBoundSeconds = sound.boundSeconds(soundSeconds, ageSeconds);
        errorSeconds = sound.errorSeconds(node.machine.stability(), oldestSeconds);
        growth = sound.growth(soundSeconds);
    }

    private void checkStart(Reading reading, Yardstick sound, double now) {
        if (reading.state().isChecked()) {
            world.tally.starts++;
        } else if (now - startSeconds > sound.startSeconds(ledger.losses())) {
            throw new Violation("start", node, "is %s after %.0f sound seconds", reading, now - startSeconds);
        }
    }

    /** Applies once every real source has fallen silent at a time when the limits held, and nothing else has happened. */
    private void checkHoldover(Reading reading, double now) {
        if (world.stirredSeconds() > lastDueSeconds || !node.isBound() || world.hasDecrees()) {
            return;
        }
        Policy policy = node.configuration().policy();
        double coastedSeconds = now - lastDueSeconds + MOST_MISSED_POLLS * pollSeconds;
        double limitSeconds = boundSeconds + growth * (now - lastDueSeconds);
        if (limitSeconds < policy.maxDistanceSeconds() && coastedSeconds < policy.maxHoldoverSeconds()) {
            world.tally.holdover++;
            if (!reading.state().isChecked() || reading.boundSeconds() > 2 * limitSeconds) {
                throw new Violation(
                        "holdover",
                        node,
                        "is %s after %.0f s, where the world allows %.6f s",
                        reading,
                        now - lastDueSeconds,
                        limitSeconds);
            }
        }
    }

    void stepped() {
        boolean isNeedless = node.configuration().policy().steps().thresholdSeconds() > boundSeconds;
        if (isDue && isNeedless && ++steps > MOST_STEPS) {
            throw new Violation("steps", node, "has stepped %d times in a sound world", steps);
        }
    }

    /** Whether the world has been sound for long enough that the sources have shown where the time is. */
    boolean isSoundFor(double seconds) {
        return yardstick != null && world.time.seconds() - soundSinceSeconds > seconds;
    }

    /** Whether the limits apply, so that another gnomon can count on this one. */
    boolean isDue() {
        return isDue;
    }

    int hops() {
        return yardstick == null ? 0 : yardstick.hops();
    }

    /** The widest bound that the world allows it. */
    double boundSeconds() {
        return boundSeconds;
    }
}
