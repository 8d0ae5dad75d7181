package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.sync.Policy;
import io.gnomon.server.clock.SimulatedHost;

/** While the assumptions hold, checked time has UTC within its root distance. Time by decree keeps its rules. */
final class SafetyCheck {
    /** Half of a burst, which is ample for taking an orphan's time. */
    private static final int SAMPLES_TO_JOIN = 4;

    private final Node node;
    private final Ledger ledger;
    private final long startLocalNanos;
    private boolean hasTime;

    SafetyCheck(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
        startLocalNanos = node.machine.localNanos();
    }

    void eachSecond(Reading reading) {
        if (reading.state().isChecked() && !node.isBound()) {
            node.world.tally.excuse(node.excuse(), 1);
        } else if (reading.state().isChecked()) {
            node.world.tally.safety++;
        }
        check(reading);
        Policy.Fallback fallback = node.configuration().policy().fallback();
        if (!hasTime && reading.state() == ClockState.LOCAL && reading.stratum() == fallback.orphanStratum()) {
            checkNewLeader(fallback);
        }
        hasTime |= reading.state().isFitToUse();
    }

    void check(Reading reading) {
        if (reading.state().isChecked() && node.isBound() && !reading.isRight()) {
            throw new Violation(Violation.SAFETY, node, "is %s", reading);
        }
    }

    /** The kernel tells applications a bound too, which must hold just as well. Call after steering. */
    void checkHost(SimulatedHost host, Reading reading) {
        double errorSeconds = node.world.time.errorSeconds(node.machine.localNanos() + host.hostOffsetNanos());
        if (reading.state().isChecked()
                && node.isBound()
                && host.isSynchronised()
                && Math.abs(errorSeconds) > host.maxErrorSeconds()) {
            throw new Violation(
                    Violation.SAFETY,
                    node,
                    "has its kernel %+.6f s off with a bound of %.6f s, and is itself %s",
                    errorSeconds,
                    host.maxErrorSeconds(),
                    reading);
        }
    }

    /** It has taken a source's time, even if that was too vague to serve. */
    void stepped() {
        hasTime = true;
    }

    private void checkNewLeader(Policy.Fallback fallback) {
        if (nanosToSeconds(node.machine.localNanos() - startLocalNanos) < fallback.orphanWaitSeconds()) {
            throw new Violation("decree", node, "leads the orphans without having waited");
        }
        // An orphan announces no leap second, so near one its interval is a second wider.
        double smearSeconds = node.world.time.leap().seconds() != 0 && node.world.time.isNearMidnight() ? 1 : 0;
        for (Transcript other : ledger.testimonies()) {
            if (other.stratum == fallback.orphanStratum()
                    && other.samplesInARow >= SAMPLES_TO_JOIN
                    && other.unanswered <= 1
                    && other.entries.stream().noneMatch(entry -> entry.options().noSelect())
                    && 2 * other.latest().boundSeconds() + smearSeconds
                            < node.configuration().policy().maxDistanceSeconds()) {
                throw new Violation("decree", node, "leads the orphans without taking the time of %s", other);
            }
        }
    }
}
