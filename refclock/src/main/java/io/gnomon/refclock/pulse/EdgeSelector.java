package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Picks one edge where a card stamps both and does not say which is which. A pulse is shorter than the pause after it,
 * so the edge that begins it is the one that follows the longer gap.
 */
final class EdgeSelector {
    private static final long MEMORY_NANOS = 10 * NANOS_PER_SECOND;

    /** The two edges of a pulse that is shorter than this count as one, the first. */
    private static final long SAME_PHASE_NANOS = 2 * NANOS_PER_MILLI;

    private static final double FREQUENCY_TOLERANCE = 600e-6;
    private static final long SYMMETRY_NANOS = 50 * NANOS_PER_MILLI;
    private static final int MOST_PHASES = 16;

    /** A phase with this many edges is no chance meeting of strays. */
    private static final int ESTABLISHED = 8;

    /** How many edges of one phase show that there is no other, from a driver that does not admit to stamping both. */
    private static final int ALONE = 3;

    /** The edges that come at one point in the second. */
    private static final class Phase {
        long lastNanos;
        int edges;
        boolean isUnwanted;
    }

    private final boolean wantsEnd;
    private final int edgesAlone;
    private final List<Phase> phases = new ArrayList<>();
    private long lastNanos = Long.MIN_VALUE;
    private boolean isSymmetric;

    /** @param expectsBoth a very short pulse gives one stamp even so */
    EdgeSelector(boolean wantsEnd, boolean expectsBoth) {
        this.wantsEnd = wantsEnd;
        edgesAlone = expectsBoth ? ESTABLISHED : ALONE;
    }

    /** False for the other edge, for a stamp that is repeated or out of order, and while it is too soon to tell. */
    boolean accepts(long localNanos) {
        if (localNanos <= lastNanos) {
            return false;
        }
        lastNanos = localNanos;
        phases.removeIf(phase -> localNanos - phase.lastNanos > MEMORY_NANOS);
        Phase own = phaseOf(localNanos);
        if (own.edges > 0 && localNanos - own.lastNanos < NANOS_PER_SECOND / 2) {
            return false;
        }
        own.lastNanos = localNanos;
        own.edges = Math.min(own.edges + 1, ESTABLISHED);
        Phase other = companionOf(own);
        if (other == null) {
            isSymmetric = false;
            // The first edge of a phase is passed on, so that the pulse train can count it if it is a stray.
            return !own.isUnwanted && (own.edges >= edgesAlone || own.edges == 1);
        }
        long gapNanos = Math.floorMod(localNanos - other.lastNanos, NANOS_PER_SECOND);
        boolean isHalfway = Math.abs(gapNanos - NANOS_PER_SECOND / 2) < SYMMETRY_NANOS;
        boolean isWanted = !isHalfway && (gapNanos < NANOS_PER_SECOND / 2) == wantsEnd;
        if (own.edges == 1) {
            return true;
        }
        isSymmetric = isHalfway;
        // Remembered, so that if the wanted edge stops coming, this one is not taken for the pulse.
        own.isUnwanted = !isWanted && other.edges == ESTABLISHED;
        return isWanted;
    }

    /** The signal is high for half of the time, so its edges cannot be told apart. */
    boolean isSymmetric() {
        return isSymmetric;
    }

    private Phase phaseOf(long localNanos) {
        Phase nearest = null;
        double leastNanos = Double.POSITIVE_INFINITY;
        for (Phase phase : phases) {
            double elapsedNanos = (double) (localNanos - phase.lastNanos);
            double apartNanos = Math.abs(Math.IEEEremainder(elapsedNanos, NANOS_PER_SECOND));
            if (apartNanos < Math.min(leastNanos, SAME_PHASE_NANOS + FREQUENCY_TOLERANCE * elapsedNanos)) {
                nearest = phase;
                leastNanos = apartNanos;
            }
        }
        if (nearest != null) {
            return nearest;
        }
        if (phases.size() == MOST_PHASES) {
            phases.sort(Comparator.comparingInt(phase -> phase.edges));
            phases.removeFirst();
        }
        phases.add(new Phase());
        return phases.getLast();
    }

    private @Nullable Phase companionOf(Phase own) {
        return phases.stream()
                .filter(phase -> !phase.equals(own) && phase.edges >= Math.max(2, own.edges / 2))
                .max(Comparator.comparingInt(phase -> phase.edges))
                .orElse(null);
    }
}
