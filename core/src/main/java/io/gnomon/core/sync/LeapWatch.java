package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps the leap schedule up with the truechimers' announcements, and notices a midnight that is in doubt. */
final class LeapWatch {
    private static final long DAY_NANOS = 86_400 * NANOS_PER_SECOND;

    /** The shortest poll is used this near to an open midnight. It is more than the longest default poll, 1024 s. */
    private static final long VIGIL_NANOS = 1200 * NANOS_PER_SECOND;

    /** Behind a source at stratum 1, this server is at 2, its client at 3 and that one's client at 4. */
    private static final int ECHO_STRATA = 3;

    /** What each source last announced today. It is kept after the source has gone, so that leaving breaks no tie. */
    private final Map<String, Leap> words = new HashMap<>();

    private final LeapSchedule leaps;
    private final Consumer<ClockEvent> events;
    private @Nullable LeapTable table;

    /** The end of the day that the clock was in at the last update; 0 before the first. */
    private long midnightNanos;

    private boolean isSettled;

    LeapWatch(LeapSchedule leaps, Consumer<ClockEvent> events) {
        this.leaps = leaps;
        this.events = events;
    }

    /** Returns whether it is another table. */
    boolean use(@Nullable LeapTable newTable) {
        boolean isChanged = !Objects.equals(table, newTable);
        table = newTable;
        leaps.use(newTable);
        return isChanged;
    }

    /**
     * Returns whether a leap second was learned only after its midnight, so that the samples since are a second off.
     *
     * @param speakers the voters and pulses of the majority, even if it disputes the clock
     */
    boolean update(long continuousNanos, Supplier<List<SourceState>> speakers, List<SourceState> sources) {
        long utcNanos = leaps.utcNanos(continuousNanos);
        if (endOfDay(utcNanos) != midnightNanos) {
            midnightNanos = endOfDay(utcNanos);
            words.clear();
            isSettled = false;
        }
        List<SourceState> agreeing = leaps.isOpen(midnightNanos) ? speakers.get() : List.of();
        Leap vote = agreeing.isEmpty() ? null : vote(agreeing, sources, utcNanos);
        LeapSecond before = leaps.current();
        leaps.update(continuousNanos, vote);
        LeapSecond after = leaps.current();
        if (!after.equals(before) && after.midnightNanos() > utcNanos) {
            events.accept(new ClockEvent.LeapScheduled(after));
        } else if (!after.equals(before) && before.midnightNanos() > utcNanos) {
            events.accept(new ClockEvent.LeapCancelled(before));
        }
        return !after.equals(before) && after.seconds() != 0 && after.midnightNanos() <= utcNanos;
    }

    /** No leap is made without a majority for it. */
    private Leap vote(List<SourceState> agreeing, List<SourceState> sources, long utcNanos) {
        int lowest = agreeing.stream()
                .filter(SourceState::votes)
                .mapToInt(SourceState::stratum)
                .min()
                .orElse(0);
        int unheard = 0;
        for (SourceState source : sources) {
            // Whoever has spoken may change its word: a "no" at noon must not outlast its own announcement at 23:50.
            if (!agreeing.contains(source) && !(words.containsKey(source.identity) && source.hasSamplesToVote())) {
                continue;
            }
            Sample sample = source.latest();
            // Most receivers cannot announce a leap second, and a client's client waits for this server to.
            boolean isSilenceNo = source.isNetwork() && source.stratum() < lowest + ECHO_STRATA;
            if (!LeapSchedule.isSameDay(sample.timeNanos(), utcNanos)) {
                unheard += isSilenceNo && !words.containsKey(source.identity) ? 1 : 0;
            } else if (isSilenceNo || sample.leap() != Leap.NONE) {
                words.put(source.identity, sample.leap());
            } else {
                words.remove(source.identity);
            }
        }
        for (Leap word : Leap.values()) {
            isSettled = 2 * Collections.frequency(words.values(), word) > words.size() + unheard;
            if (isSettled) {
                return word;
            }
        }
        return Leap.NONE;
    }

    /** Whether it is within 20 minutes of a midnight at which only the sources can tell of a leap second. */
    boolean isVigil(long continuousNanos) {
        long utcNanos = leaps.utcNanos(continuousNanos);
        long midnight = endOfDay(utcNanos - VIGIL_NANOS);
        return midnight - utcNanos < VIGIL_NANOS && leaps.isOpen(midnight);
    }

    /** True once for each open midnight that passes with no majority for or against a leap second. */
    boolean passesUnknownLeap(long continuousNanos) {
        boolean isDue = midnightNanos != 0 && leaps.utcNanos(continuousNanos) >= midnightNanos && !isSettled;
        isSettled |= isDue;
        return isDue && leaps.isOpen(midnightNanos);
    }

    /** The schedule changes by itself only at midnight and at noon. */
    long nanosUntilChange(long continuousNanos) {
        return DAY_NANOS / 2 - Math.floorMod(leaps.utcNanos(continuousNanos), DAY_NANOS / 2);
    }

    static long endOfDay(long utcNanos) {
        return utcNanos - Math.floorMod(utcNanos, DAY_NANOS) + DAY_NANOS;
    }
}
