package io.gnomon.bench.history;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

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
record History(long seed, Draw draw, @Nullable String failure, List<String> latest, Tally tally, long digest) {
    private static final int DENSE_HORIZON_SECONDS = 15_000;

    static History run(long seed, @Nullable Consumer<String> trace) {
        return run(seed, Draw.DAY, trace);
    }

    /** @param trace takes a line for everything that happens; null for none */
    static History run(long seed, Draw draw, @Nullable Consumer<String> trace) {
        Dice dice = new Dice(new SplittableRandom(seed), draw.boost);
        World world = new World(dice, draw.isDense() ? DENSE_HORIZON_SECONDS : TrueTime.DAY_SECONDS, trace);
        int days = dice.chance(0.98) ? 1 : 2;
        Dice incidentDice = dice.split();
        Span span = draw.isDense() ? Span.dense(dice) : Span.ofDays(days, dice);
        String failure = null;
        try {
            new Incidents(world, incidentDice, span).schedule();
            for (Node node : world.nodes()) {
                Configuration configuration = Configuration.draw(world, node, dice);
                double startSeconds = dice.scale(0.001, 1000);
                world.disturb(startSeconds);
                world.time.after(startSeconds, () -> node.start(configuration));
            }
            Node[] nodes = world.nodes().toArray(Node[]::new);
            for (long second = 1; second <= span.seconds(); second++) {
                world.time.advanceTo(second * NANOS_PER_SECOND);
                for (Node node : nodes) {
                    node.tick();
                }
            }
        } catch (Violation e) {
            failure = e.getMessage();
        } catch (RuntimeException e) {
            failure = "exception: " + e + " at "
                    + List.of(e.getStackTrace()).subList(0, Math.min(4, e.getStackTrace().length));
        }
        if (failure != null) {
            world.journal.note("FAILED", failure);
        }
        return new History(seed, draw, failure, world.journal.latest(), world.tally, world.journal.digest());
    }

    /** The seed, what led up to the failure, and how to see all of it. */
    String report() {
        return "Seed " + seed + ": " + failure + "\n" + String.join("\n", latest)
                + "\nTo replay it: bench/histories --trace " + draw.flag + seed + "\n";
    }
}
