package io.gnomon.core.sync;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.discipline.Interval;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The sources that a majority has proved wrong, by identity, so that the record outlives a suspend, a reload and a
 * replacement. Such a source has no vote until later samples show that it has changed, or keeps to its bound.
 */
final class Falsetickers {
    /** The oldest record is dropped beyond this many. */
    private static final int CAPACITY = 1024;

    /** An error too slight for a majority to find again in this long is as good as gone. */
    private static final double LAPSE_SECONDS = 86_400;

    /** A source that was wrong by less than this is still better than a long holdover. */
    private static final double LAST_RESORT_SECONDS = Policy.STEPT_SECONDS;

    private final SequencedMap<String, Discrepancy> errors = new LinkedHashMap<>();
    private final Consumer<ClockEvent> events;

    Falsetickers(Consumer<ClockEvent> events) {
        this.events = events;
    }

    boolean contains(SourceState source) {
        return errors.containsKey(source.identity());
    }

    /** @param majority holds the truth, and does not overlap the source's interval */
    void add(SourceState source, Interval majority, long now) {
        Discrepancy error = Discrepancy.between(source.interval(), majority, now);
        if (errors.putLast(source.identity(), error) == null) {
            events.accept(new ClockEvent.FalsetickerFound(
                    source.name(), nanosToSeconds(error.range().middleNanos())));
        }
        if (errors.size() > CAPACITY) {
            errors.pollFirstEntry();
        }
    }

    void remove(SourceState source) {
        errors.remove(source.identity());
    }

    /** Clears a falseticker that another source has gone over to. Intervals that have merely aged show no such thing. */
    void removeIfJoined(SourceState source, SourceState other) {
        Discrepancy error = errors.get(source.identity());
        if (error != null
                && (source.changedLocalNanos() > error.localNanos()
                        || error.isRuledOutBy(source.interval(), other.interval())
                        || error.isUnlikelyGiven(source.interval(), other.interval()))) {
            remove(source);
        }
    }

    /** Compares a falseticker with the other sources' majority, or else with the bound that is held in holdover. */
    void review(SourceState source, @Nullable Interval majority, @Nullable Interval held, long now) {
        Discrepancy error = errors.get(source.identity());
        Interval reference = majority != null ? majority : held;
        if (error == null || reference == null) {
            return;
        }
        Interval interval = source.interval();
        boolean hasChanged = source.changedLocalNanos() > error.localNanos();
        if (!interval.overlaps(reference)) {
            if (hasChanged || (majority != null && source.hasNewSample())) {
                add(source, reference, now);
            } else if (majority != null) {
                errors.put(source.identity(), new Discrepancy(error.range(), now));
            }
        } else if (source.sampledLocalNanos() > error.localNanos()) {
            boolean hasLapsed = nanosToSeconds(now - error.localNanos()) > LAPSE_SECONDS;
            // A vague majority cannot show that a change was for the better, if a sharper bound is held.
            boolean isStillWrong = held != null && held.overlaps(reference) && !held.overlaps(interval);
            if ((hasChanged && !isStillWrong)
                    || error.isRuledOutBy(interval, reference)
                    || (majority != null
                            && (hasLapsed
                                    || keepsItsBound(source, reference)
                                    || error.isUnlikelyGiven(interval, reference)))) {
                remove(source);
            }
        }
    }

    /** Whether it is a falseticker that no majority has contradicted in a full set of samples. */
    boolean hasLongAgreed(SourceState source) {
        Discrepancy error = errors.get(source.identity());
        return error != null && source.hasRenewedSamplesSince(error.localNanos());
    }

    /**
     * No sample may ever rule out the old error of a vague source, which can be honest and still far off. The allowance
     * for a smear is no such vagueness, since it goes if the leap second is called off.
     */
    private boolean keepsItsBound(SourceState source, Interval majority) {
        Interval interval = source.interval();
        return source.hasNewSample()
                && hasLongAgreed(source)
                && !source.smear().isPossible()
                && 2 * majority.radiusSeconds() < interval.radiusSeconds()
                && interval.intersection(majority).equals(majority);
    }

    /** The source's interval, widened by its known error; null if that is too large for it to be of use. */
    @Nullable
    Interval allowingForError(SourceState source) {
        Discrepancy error = errors.get(source.identity());
        return error == null || error.range().farthestSeconds(0) > LAST_RESORT_SECONDS
                ? null
                : error.allowFor(source.correctness().cover());
    }
}
