package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The sources that a majority has proved wrong. Intervals widen with age until any two overlap, so an overlap alone does
 * not clear one. The record goes by identity, and outlives a suspend, a reload and a replacement.
 */
final class Falsetickers {
    /** The oldest record is dropped beyond this many. */
    private static final int CAPACITY = 1024;

    /** The source's time minus the majority's, and minus the served clock. */
    private record Lie(long nanos, long fromClockNanos) {}

    private final SequencedMap<String, Lie> lies = new LinkedHashMap<>();
    private final ServedClock clock;
    private final Consumer<ClockEvent> events;

    Falsetickers(ServedClock clock, Consumer<ClockEvent> events) {
        this.clock = clock;
        this.events = events;
    }

    boolean contains(SourceState source) {
        return lies.containsKey(source.identity);
    }

    /** @param truth does not overlap the source's interval */
    void add(SourceState source, Interval truth, long now) {
        Lie lie = new Lie(source.offsetNanos() - truth.middleNanos(), source.offsetNanos() - clock.offsetNanos(now));
        if (lies.putLast(source.identity, lie) == null) {
            events.accept(new ClockEvent.FalsetickerFound(source.name, nanosToSeconds(lie.nanos())));
        }
        if (lies.size() > CAPACITY) {
            lies.pollFirstEntry();
        }
    }

    void remove(SourceState source) {
        lies.remove(source.identity);
    }

    /**
     * A new sample that fits what is known clears a falseticker in two ways: it holds the served time, or it has moved by
     * over half of the lie. So one that was 0.2 s wrong must move by 0.1 s, however wide holdover has made the bound.
     *
     * @param truth null if nothing is known
     * @param isAlone there is no majority, which if it is vaguer than the lie may have moved the clock as far
     */
    void review(SourceState source, @Nullable Interval truth, boolean isAlone, long now) {
        Lie lie = lies.get(source.identity);
        if (lie == null || !source.hasNewSample() || source.recent.hasSuspect()) {
            return;
        }
        long servedNanos = clock.offsetNanos(now);
        long movedNanos = source.offsetNanos() - servedNanos - lie.fromClockNanos();
        boolean isTelling = isAlone || truth == null || truth.radiusSeconds() < Math.abs(nanosToSeconds(lie.nanos()));
        if (truth != null && !truth.overlaps(source.interval())) {
            add(source, truth, now);
        } else if (source.interval().nearestSeconds(servedNanos) == 0
                || (isTelling && Math.abs(movedNanos) > Math.abs(lie.nanos()) / 2)) {
            remove(source);
        }
    }
}
