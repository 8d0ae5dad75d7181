package io.gnomon.core.proof;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.discipline.Interval;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The local clock's rate, from pairs of the majorities of the last six or seven hours. Two that are an hour apart and
 * each within 9 ms give the mean rate between them to 5 ppm, and the rate is always within the stability of that mean.
 * Each majority holds true time by itself, so liars who take turns cannot bend the rate.
 *
 * @param marks newest first, and ever further apart
 * @param inherited proved before the oldest mark, and kept until the marks fill the window
 */
record RateWindow(List<Mark> marks, Rate inherited) {
    static final long WINDOW_NANOS = 6 * 3600 * NANOS_PER_SECOND;

    /** A past majority. Its rate rests on it and later ones alone, so what a lie taught leaves the window with it. */
    record Mark(Majority majority, long localNanos, double radiusSeconds, Rate rate) {}

    static RateWindow inheriting(Rate rate) {
        return new RateWindow(List.of(), rate);
    }

    Rate rate() {
        return marks.isEmpty() ? inherited : better(marks.getLast().rate(), inherited);
    }

    /** Pairs the majority with each mark. Null if no one rate fits all the pairs. */
    @Nullable
    RateWindow with(Majority majority, double stability) {
        long now = majority.localNanos();
        Interval certain = majority.at(now, rate());
        if (certain == null || (!marks.isEmpty() && now < marks.getFirst().localNanos())) {
            return this;
        }
        List<Mark> next = new ArrayList<>(marks.size() + 1);
        next.add(new Mark(majority, now, certain.radiusSeconds(), Rate.ANY));
        // A majority needs a rate to line up its own samples, so each pair uses what the shorter pairs have proved.
        Rate known = Rate.ANY;
        for (Mark mark : marks) {
            if (mark.localNanos() == now) {
                continue;
            }
            Rate paired = between(mark, majority, better(known, mark.rate()), stability);
            if (!paired.overlaps(known) || !paired.overlaps(mark.rate()) || !paired.overlaps(inherited)) {
                return null;
            }
            known = better(better(known, paired), mark.rate());
            // Thins the marks. If three span no more than an hour, and no more than four times the age of the newest,
            // the middle one goes, unless it is at least twice as narrow as the oldest.
            long newerNanos = next.get(Math.max(0, next.size() - 2)).localNanos();
            if (newerNanos - mark.localNanos() <= Math.min(4 * (now - newerNanos), WINDOW_NANOS / 6)
                    && 2 * next.getLast().radiusSeconds() > mark.radiusSeconds()) {
                next.removeLast();
            }
            next.add(new Mark(mark.majority(), mark.localNanos(), mark.radiusSeconds(), known));
            if (now - mark.localNanos() >= WINDOW_NANOS) {
                return new RateWindow(List.copyOf(next), Rate.ANY);
            }
        }
        return new RateWindow(List.copyOf(next), inherited);
    }

    private static Rate between(Mark mark, Majority majority, Rate known, double stability) {
        Interval first = mark.majority().at(mark.localNanos(), known);
        Interval last = majority.at(majority.localNanos(), known);
        return first == null || last == null
                ? known
                : Rate.between(first, last, majority.localNanos() - mark.localNanos())
                        .allowing(stability);
    }

    /** Both hold, so the narrower is taken. The recent one is nearer the present rate, so the older must win by 3%. */
    private static Rate better(Rate recent, Rate older) {
        return older.width() < 0.97 * recent.width() ? older : recent;
    }
}
