package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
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

    /** The most that each has been from the majority. */
    private final SequencedMap<String, Long> lieNanos = new LinkedHashMap<>();

    private final ServedClock clock;
    private final Consumer<ClockEvent> events;

    Falsetickers(ServedClock clock, Consumer<ClockEvent> events) {
        this.clock = clock;
        this.events = events;
    }

    boolean contains(SourceState source) {
        return lieNanos.containsKey(source.identity);
    }

    /** @param certain does not overlap the source's interval */
    void add(SourceState source, Interval certain) {
        long nanos = source.offsetNanos() - certain.middleNanos();
        if (!contains(source)) {
            events.accept(new ClockEvent.FalsetickerFound(source.name, nanosToSeconds(nanos)));
        }
        lieNanos.merge(source.identity, nanos, (old, _) -> Math.abs(old) > Math.abs(nanos) ? old : nanos);
        if (lieNanos.size() > CAPACITY) {
            lieNanos.pollFirstEntry();
        }
    }

    void remove(SourceState source) {
        lieNanos.remove(source.identity);
    }

    List<SourceState> inGoodStanding(List<SourceState> all) {
        List<SourceState> rest = new ArrayList<>(all);
        rest.removeIf(this::contains);
        return rest;
    }

    /** They are held against the others' majority, and against the bound if that is narrower. */
    void review(Roll roll, @Nullable Interval proved, long now) {
        List<SourceState> all = roll.all();
        if (all.stream().noneMatch(this::contains)) {
            return;
        }
        List<SourceState> standing = inGoodStanding(roll.voters());
        Vote vote = Vote.among(standing);
        Vote ofAll = Vote.among(roll.voters());
        if (ofAll != null
                && (vote == null || !vote.certain().overlaps(ofAll.certain()))
                && standing.stream().anyMatch(voter -> ofAll.allows(voter) && (vote == null || !vote.allows(voter)))) {
            // Of three servers, the first to show a pause is outvoted. When the second joins it, they are the majority.
            all.stream().filter(ofAll::allows).forEach(this::remove);
            return;
        }
        Interval certain = vote == null
                ? proved
                : proved != null && proved.overlaps(vote.certain()) ? proved.intersection(vote.certain()) : vote.certain();
        all.forEach(source -> review(source, certain, vote == null, now));
    }

    /**
     * A new sample that fits what is known clears a falseticker in two ways: it holds the served time, or it has moved by
     * over half of the lie. So one that was 0.2 s wrong must move by 0.1 s, however wide holdover has made the bound.
     *
     * @param certain null if nothing is known
     * @param isAlone there is no majority, which if it is vaguer than the lie may have moved the clock as far
     */
    private void review(SourceState source, @Nullable Interval certain, boolean isAlone, long now) {
        Long lie = lieNanos.get(source.identity);
        if (lie == null || !source.hasNewSample() || source.recent.hasSuspect()) {
            return;
        } else if (certain != null && !certain.overlaps(source.interval())) {
            add(source, certain);
            return;
        }
        long servedNanos = clock.offsetNanos(now);
        servedNanos = certain == null ? servedNanos : certain.clamp(servedNanos);
        boolean isTelling = isAlone || certain == null || certain.radiusSeconds() < Math.abs(nanosToSeconds(lie));
        if (source.interval().nearestSeconds(servedNanos) == 0
                || (isTelling && Math.abs(source.offsetNanos() - servedNanos - lie) > Math.abs(lie) / 2)) {
            remove(source);
        }
    }
}
