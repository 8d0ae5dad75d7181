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

    /** By identity: the largest offset from the majority that each has shown. */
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

    /** Clears those that have mended. Each is checked against the vote of the others, or else against the proof. */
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
            // After this host is paused, the first of three servers to answer is outvoted by the old samples of the
            // other two. Once the second agrees with it, they are the majority, and the first was never wrong.
            all.stream().filter(ofAll::allows).forEach(this::remove);
            return;
        }
        all.forEach(source -> review(source, vote == null ? proved : vote.certain(), vote == null, now));
    }

    /**
     * A new sample that fits what is certain clears a falseticker if its interval holds the served time, or if it has
     * moved by over half of its error. One that was 0.2 s wrong must move by 0.1 s, however wide the bound now is.
     *
     * @param certain null if nothing is known
     * @param isAlone there is no majority. With one vaguer than 0.2 s, it may be the served clock that has moved.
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
