package io.gnomon.refclock.receiver;

import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.health.AlarmText;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The first thing that stands between a receiver and a lock, with its remedy. */
record Obstacle(Condition condition, @Nullable String problem, boolean isSettling) {
    private static final int SATELLITES_NEEDED = 4;

    /**
     * For a receiver whose messages can be read.
     *
     * @param pulseLine its name, for messages
     */
    static Obstacle ofReceiver(
            Pairing pairing, List<Satellite> inView, String pulseLine, @Nullable DeviceFault pulseFault, long now) {
        ReceiverState state = pairing.state();
        if (!state.problem().isEmpty()) {
            return new Obstacle(state.condition(), state.problem(), false);
        }
        if (state == ReceiverState.NO_FIX || !pairing.hasFix()) {
            return new Obstacle(Condition.NO_FIX, explainNoFix(inView), state == ReceiverState.CHECKING);
        }
        if (state == ReceiverState.CHECKING) {
            return new Obstacle(state.condition(), "the receiver has a fix; checking its first seconds", true);
        }
        if (state == ReceiverState.FROM_PULSE || !pairing.expectsPulse()) {
            return new Obstacle(Condition.LOCKED, null, false);
        }
        return new Obstacle(
                Condition.NO_PULSE,
                explainNoPulse(pulseLine, pairing, pulseFault, now) + " (meanwhile the time comes from the sentences)",
                false);
    }

    /** @param baud 0 unless the receiver is being heard */
    Diagnosis diagnosis(
            Pairing pairing, int baud, String protocol, int satellitesUsed, List<Satellite> inView, long now) {
        Health health = pairing.health().health(now);
        String problems = Stream.of(
                        AlarmText.of(health),
                        Objects.requireNonNullElse(problem, ""),
                        pairing.isHoldingOver() ? "meanwhile its pulse is used in holdover" : "")
                .filter(text -> !text.isEmpty())
                .collect(Collectors.joining("; "));
        return new Diagnosis(
                problems.isEmpty() ? null : problems,
                isSettling && health.alarms().isEmpty(),
                new ReceiverStatus(
                        pairing.isHoldingOver() ? Condition.HOLDOVER : condition,
                        baud,
                        protocol,
                        pairing.hasFix() && !isAboutLine(),
                        isAboutLine() ? 0 : satellitesUsed,
                        isAboutLine() ? List.of() : inView,
                        pairing.train().jitterSeconds(now),
                        pairing.train().strays(),
                        pairing.train().missed(),
                        pairing.serialDelaySeconds(),
                        pairing.isRolloverCorrected(),
                        health,
                        pairing.holdoverSeconds(now)));
    }

    /** Whether no message can be read at all, so that what the receiver said before is stale. */
    private boolean isAboutLine() {
        return switch (condition) {
            case NO_DEVICE, NO_PERMISSION, PORT_BUSY, NO_BYTES, WRONG_BAUD_RATE, UNSUPPORTED_PROTOCOL -> true;
            case NO_FIX, NO_TIME, LEAP_COUNT_UNKNOWN, NO_PULSE, LOCKED, ALARM, HOLDOVER -> false;
        };
    }

    static String explainNoFix(List<Satellite> inView) {
        if (inView.isEmpty()) {
            // Many receivers are set up to list none.
            return "no fix, and no satellites listed; if that lasts, check the antenna, its cable and its view of the sky";
        }
        long heard =
                inView.stream().filter(satellite -> satellite.signalDbHz() > 0).count();
        String remedy = heard == 0
                ? "check the antenna, its cable and its power, and give it a view of the sky"
                : heard < SATELLITES_NEEDED
                        ? "give the antenna a wider view of the sky"
                        : "after a cold start, wait up to 13 minutes, and otherwise suspect interference";
        return "no fix, with " + inView.size() + " satellites in view and " + heard + " heard; " + remedy;
    }

    private static String explainNoPulse(String pulseLine, Pairing pairing, @Nullable DeviceFault fault, long now) {
        if (fault != null) {
            return "no pulse: " + fault.problem();
        }
        if (!pairing.train().isLocked(now)) {
            return pairing.train().explainSilence(pulseLine, now);
        }
        return pairing.isPairingAmbiguous()
                ? "no pulse can be given its second, since the sentences begin just before one; if they are that late, say serial-delay"
                        + " = 1 s; otherwise try the other edge"
                : "no pulse is used yet, since the receiver has not vouched for it; wait for a better fix";
    }
}
