package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.refclock.driver.Scatter;
import io.gnomon.refclock.driver.Stamping;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Picks out, from the edges on a line, those that come once a second, and numbers them by that second. */
public final class PulseTrain {
    private static final double SECOND_NANOS = NANOS_PER_SECOND;

    /** How far the period may move once it is known. The gate grows by 20 us for each second since a pulse. */
    private static final double FREQUENCY_WANDER = 20e-6;

    /** No working line jitters by more. */
    private static final double WIDEST_GATE_NANOS = 10e6;

    private static final double GATE_JITTERS = 8;

    private static final int MEMORY = 16;
    private static final int MOST_EDGES = 64;

    /** Three edges make a train on a quiet line. Among strays, three soon line up by chance. */
    private static final int EDGES_AMONG_STRAYS = 5;

    private static final long ACQUISITION_NANOS = (EDGES_AMONG_STRAYS - 1) * NANOS_PER_SECOND + 100_000_000L;
    private static final long QUIET_NANOS = 60 * NANOS_PER_SECOND;

    /** After this long with no pulse the train is lost, and may be found again where it was. */
    private static final long LOST_NANOS = 3_500_000_000L;

    /** Edges at another point in the second are more often interference, so they begin a new train only after this. */
    private static final long MOVED_NANOS = 10_000_000_000L;

    /**
     * An edge that is on time.
     *
     * @param number counts seconds, those without a pulse included
     * @param run changes whenever the count is broken off
     */
    public record Pulse(long localNanos, double boundSeconds, long number, int run, Stamping stamping) {
        public Pulse(long localNanos, double boundSeconds, long number, int run) {
            this(localNanos, boundSeconds, number, run, Stamping.INTERRUPT);
        }

        /** The part of the bound that was measured, and does not follow from the stamping. */
        @Internal
        public double uncertaintySeconds() {
            return boundSeconds - stamping.leastDelaySeconds();
        }
    }

    private final Deque<Edge> unclaimed = new ArrayDeque<>();
    private final Scatter scatter = new Scatter();
    private @Nullable Edge lastDiscarded;
    private @Nullable Pulse last;
    private double periodNanos = SECOND_NANOS;

    /** What the edges that began the train suggest. It stands in for the scatter until that rests on enough pulses. */
    private double firstJitterNanos;

    private int accepted;
    private int run;
    private long strays;
    private long missed;
    private long missedSinceLast;
    private boolean hasRivals;

    /** Null if the edge is a stray, or one of the first few of a train. */
    public @Nullable Pulse add(Edge edge) {
        Pulse previous = last;
        if (previous == null) {
            return acquire(edge);
        }
        long elapsedNanos = edge.localNanos() - previous.localNanos();
        long seconds = Math.round(elapsedNanos / periodNanos);
        double errorNanos = elapsedNanos - seconds * periodNanos;
        double gateNanos = Math.min(
                WIDEST_GATE_NANOS,
                2 * edge.worstBoundSeconds() * SECOND_NANOS
                        + GATE_JITTERS * jitterNanos()
                        + FREQUENCY_WANDER * elapsedNanos);
        if (seconds >= 1 && elapsedNanos < MOVED_NANOS && Math.abs(errorNanos) <= gateNanos) {
            accepted = Math.min(accepted + 1, MEMORY);
            periodNanos += errorNanos / seconds / accepted;
            double gainSeconds = seconds - nanosToSeconds(elapsedNanos);
            scatter.add(nanosToSeconds(elapsedNanos), gainSeconds, gainSeconds);
            countMissed(seconds - 1);
            strays += Math.max(0, edge.unseenEdges() - (seconds - 1));
            return accept(edge, errorNanos, previous.number() + seconds);
        }
        boolean mayReplace = elapsedNanos > (Math.abs(errorNanos) < WIDEST_GATE_NANOS ? LOST_NANOS : MOVED_NANOS);
        if (elapsedNanos > MOVED_NANOS) {
            return acquire(edge);
        }
        Pulse found = mayReplace ? acquire(edge) : null;
        if (!mayReplace) {
            remember(edge);
        }
        strays += found == null ? 1 : 0;
        return found;
    }

    /** Counts the pulses that are overdue. */
    public void tick(long nowLocalNanos) {
        if (last != null) {
            countMissed((long) ((nowLocalNanos - last.localNanos()) / periodNanos - 0.5));
        }
    }

    /** Forgets where in the second the pulses came, but not the counts. */
    public void restart() {
        last = null;
        hasRivals = false;
        missedSinceLast = 0;
        unclaimed.clear();
    }

    public boolean isLocked(long nowLocalNanos) {
        return last != null && nowLocalNanos - last.localNanos() < LOST_NANOS;
    }

    /** Whether edges are arriving that make no train, or more than one. */
    private boolean isNoisy(long nowLocalNanos) {
        return (hasRivals || unclaimed.size() > 2)
                && nowLocalNanos - unclaimed.getLast().localNanos() < LOST_NANOS;
    }

    /** Why a line that can be read gives no pulse, and what to do. */
    public String explainSilence(String line, long nowLocalNanos) {
        return isNoisy(nowLocalNanos)
                ? "no pulse: the edges on " + line + " do not come once a second; set the receiver's pulse to 1 Hz,"
                        + " and check the line's ground and shielding"
                : "no pulse on " + line
                        + "; check the PPS wire and its pin, and that the receiver's pulse is turned on";
    }

    /** NaN without a pulse. */
    public double jitterSeconds(long nowLocalNanos) {
        return isLocked(nowLocalNanos) ? nanosToSeconds(jitterNanos()) : Double.NaN;
    }

    public long strays() {
        return strays;
    }

    public long missed() {
        return missed;
    }

    private @Nullable Pulse acquire(Edge edge) {
        remember(edge);
        Edge second = secondBefore(edge);
        Edge first = second == null ? null : secondBefore(second);
        if (second == null || first == null) {
            return null;
        }
        // Two trains at once, as from both edges of one pulse, leave no way to tell which is the second.
        hasRivals = unclaimed.stream()
                .anyMatch(other -> isOffBeat(other, edge)
                        && other.localNanos() > second.localNanos()
                        && secondBefore(other) != null);
        if (hasRivals || (isAmongStrays(edge) && edgesInARow(edge) < EDGES_AMONG_STRAYS)) {
            return null;
        }
        double spanNanos = (edge.localNanos() - first.localNanos()) / 2.0;
        double errorNanos = edge.localNanos() - second.localNanos() - spanNanos;
        periodNanos = Math.clamp(
                spanNanos,
                SECOND_NANOS * (1 - Scatter.FREQUENCY_TOLERANCE),
                SECOND_NANOS * (1 + Scatter.FREQUENCY_TOLERANCE));
        scatter.clear();
        firstJitterNanos = 2 * Math.abs(errorNanos) + Math.abs(spanNanos - periodNanos);
        if (last != null && edge.localNanos() - last.localNanos() < MOVED_NANOS) {
            // The old train's last pulse is recent, so its gate was too narrow. The miss counts as jitter.
            firstJitterNanos =
                    Math.max(firstJitterNanos, Math.abs(offBeatNanos(edge.localNanos() - last.localNanos())));
        }
        accepted = 2;
        run++;
        return accept(edge, errorNanos, 0);
    }

    private Pulse accept(Edge edge, double errorNanos, long number) {
        double boundSeconds = edge.boundSeconds()
                + nanosToSeconds(Math.max(Math.abs(errorNanos), Scatter.BOUND_DEVIATIONS * jitterNanos()));
        Pulse pulse = new Pulse(edge.localNanos(), boundSeconds, number, run, edge.stamping());
        restart();
        last = pulse;
        return pulse;
    }

    private double jitterNanos() {
        return Math.max(scatter.deviation() * SECOND_NANOS, scatter.count() < MEMORY ? firstJitterNanos : 0);
    }

    private void remember(Edge edge) {
        unclaimed.addLast(edge);
        while (unclaimed.size() > MOST_EDGES
                || edge.localNanos() - unclaimed.getFirst().localNanos() > ACQUISITION_NANOS) {
            lastDiscarded = unclaimed.removeFirst();
        }
    }

    private boolean isAmongStrays(Edge edge) {
        return unclaimed.stream().anyMatch(other -> isOffBeat(other, edge))
                || (lastDiscarded != null
                        && edge.localNanos() - lastDiscarded.localNanos() < QUIET_NANOS
                        && isOffBeat(lastDiscarded, edge));
    }

    private int edgesInARow(Edge latest) {
        int count = 0;
        for (Edge edge = latest; edge != null; edge = secondBefore(edge)) {
            count++;
        }
        return count;
    }

    private @Nullable Edge secondBefore(Edge edge) {
        Edge best = null;
        double leastNanos = WIDEST_GATE_NANOS / 2;
        for (Edge earlier : unclaimed) {
            double errorNanos = Math.abs(edge.localNanos() - earlier.localNanos() - SECOND_NANOS);
            if (errorNanos < leastNanos) {
                leastNanos = errorNanos;
                best = earlier;
            }
        }
        return best;
    }

    private boolean isOffBeat(Edge one, Edge other) {
        return Math.abs(Math.IEEEremainder((double) (one.localNanos() - other.localNanos()), SECOND_NANOS))
                > WIDEST_GATE_NANOS;
    }

    private double offBeatNanos(long elapsedNanos) {
        return Math.IEEEremainder((double) elapsedNanos, periodNanos);
    }

    private void countMissed(long sinceLast) {
        missed += Math.max(0, sinceLast - missedSinceLast);
        missedSinceLast = Math.max(missedSinceLast, sinceLast);
    }
}
