package io.gnomon.bench.history;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The run of one seed.
 *
 * @param failure null if every check held
 * @param latest what happened last
 * @param digest the same for the same seed and code
 */
record SeedRun(long seed, Draw draw, @Nullable String failure, List<String> latest, Tally tally, long digest) {

    /** @param trace takes a line for everything that happens; null for none */
    static SeedRun run(long seed, Draw draw, @Nullable Consumer<String> trace) {
        Dice dice = new Dice(new SplittableRandom(seed), draw.boost);
        Span span = draw.isDense() ? Span.dense(dice) : Span.usual(dice);
        World world = new World(TrueTime.draw(dice, span.seconds()), dice.split(), trace);
        String failure = null;
        try {
            new Incidents(world, new Deployment(world, dice.split()), dice.split(), span).schedule();
            world.runUntil(span.seconds());
        } catch (Violation e) {
            failure = e.getMessage();
        } catch (RuntimeException e) {
            failure = "exception: " + e + " at "
                    + List.of(e.getStackTrace()).subList(0, Math.min(4, e.getStackTrace().length));
        }
        if (failure != null) {
            world.journal.note("FAILED", failure);
        }
        return new SeedRun(seed, draw, failure, world.journal.latest(), world.tally, world.journal.digest());
    }

    boolean isUnsafe() {
        return failure != null && failure.startsWith(Violation.SAFETY);
    }

    /** The seed, what led up to the failure, and how to see all of it. */
    String report() {
        return "Seed " + seed + ": " + failure + "\n" + String.join("\n", latest)
                + "\nTo replay it: bench/histories --trace " + draw.flag + seed + "\n";
    }
}
