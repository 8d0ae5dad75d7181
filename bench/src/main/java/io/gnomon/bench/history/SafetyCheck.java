package io.gnomon.bench.history;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.sync.Policy;
import io.gnomon.server.clock.SimulatedHost;

/** While the assumptions hold, checked time has the truth within its root distance. Time by decree keeps its rules. */
final class SafetyCheck {
    private final Node node;
    private final TrueTime time;
    private final Assumptions assumptions;
    private final long startLocalNanos;
    private boolean hasTime;
    private boolean hasBeenChecked;
    private double boundSinceSeconds;

    SafetyCheck(Node node, Assumptions assumptions) {
        this.node = node;
        this.assumptions = assumptions;
        time = node.world.time;
        startLocalNanos = node.machine.localNanos();
    }

    /** Returns whether a client could rely on what it was told. */
    boolean check(ClockSnapshot snapshot, long now) {
        ClockState state = snapshot.stateAt(now);
        if (state == ClockState.LOCAL && hasBeenChecked && snapshot.followsHost()) {
            throw new Violation("decree", node, "has dropped the time that it had learned for its host's");
        }
        hasBeenChecked |= state.isChecked();
        if (!assumptions.hold()) {
            node.world.tally.excused += state.isChecked() ? 1 : 0;
            boundSinceSeconds = time.seconds();
            return false;
        }
        if (state.isChecked()) {
            node.world.tally.vouched++;
            double errorSeconds = errorSeconds(snapshot.timeNanos(now));
            // The wire rounds the root distance up, which is no part of the claim.
            double boundSeconds = snapshot.lineage().rootDelaySeconds() / 2
                    + snapshot.lineage().rootDispersionSecondsAt(now);
            if (!(Math.abs(errorSeconds) <= boundSeconds)) {
                throw new Violation(
                        "safety",
                        node,
                        "is %+.6f s off in state %s, with a bound of %.6f s",
                        errorSeconds,
                        state,
                        boundSeconds);
            }
        }
        return state != ClockState.LOCAL;
    }

    /** The kernel tells applications a bound too, which must hold just as well. Call after steering. */
    void checkHost(SimulatedHost host, ClockSnapshot snapshot) {
        if (snapshot.state().isChecked()
                && host.isSynchronised()
                && assumptions.hold()
                && time.seconds() > boundSinceSeconds) {
            double errorSeconds = errorSeconds(time.utcNanos() + node.machine.hostErrorNanos());
            if (Math.abs(errorSeconds) > host.maxErrorSeconds()) {
                throw new Violation(
                        "safety",
                        node,
                        "has its kernel %+.6f s off in state %s, with a bound of %.6f s",
                        errorSeconds,
                        snapshot.state(),
                        host.maxErrorSeconds());
            }
        }
    }

    /** Around a leap second one reading of UTC stands for two instants, and the nearer one counts. */
    private double errorSeconds(long timeNanos) {
        double errorSeconds = nanosToSeconds(timeNanos - time.utcNanos());
        boolean isAmbiguous = Math.abs(time.secondsSinceLeap()) < 2 + Math.abs(errorSeconds);
        return isAmbiguous && Math.abs(errorSeconds) > 0.5 ? errorSeconds - Math.signum(errorSeconds) : errorSeconds;
    }

    /** It has taken a source's time, even if that was too vague to serve. */
    void selected() {
        hasTime = true;
    }

    /** An orphan is judged by what it knew when it began to lead. */
    void stateChanged(ClockEvent.StateChanged change, Policy.Fallback fallback) {
        boolean leadsFirst = !hasTime && change.reason().startsWith("leading the orphans");
        hasTime |= change.state().isFitToUse();
        if (!leadsFirst) {
            return;
        }
        long now = node.machine.localNanos();
        if (nanosToSeconds(now - startLocalNanos) < fallback.orphanWaitSeconds()) {
            throw new Violation("decree", node, "leads the orphans without having waited");
        }
        for (SourceRecord record : assumptions.records()) {
            if (record.feed.estimate(now).verdict() == Verdict.ORPHAN) {
                throw new Violation("decree", node, "leads the orphans without taking the time of %s", record.name);
            }
        }
    }
}
