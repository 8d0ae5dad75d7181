package io.gnomon.bench.history;

import io.gnomon.core.Internal;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.stream.LongStream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command {@code bench/histories}. */
@Internal
@Command(
        name = "bench/histories",
        description = "Simulates some hours for each seed, and checks safety, use and manners at every second.")
public final class Histories implements Callable<Integer> {
    private static final int FULL_REPORTS = 3;

    @Parameters(index = "0", paramLabel = "FIRST", description = "The first seed.")
    private long first;

    @Parameters(index = "1", paramLabel = "COUNT", defaultValue = "1", description = "How many seeds to run.")
    private long count;

    @Option(names = "--trace", description = "Print every incident, event and sample.")
    private boolean traces;

    @Option(names = "--dense", description = "Pack the incidents into a few hours, which finds more faults a minute.")
    private boolean isDense;

    @Option(names = "--unusual", description = "As --dense, with each rare setting and incident three times as likely.")
    private boolean isUnusual;

    @Option(names = "--stop", description = "Run the seeds in order, and stop at the first failure.")
    private boolean stops;

    @SuppressWarnings("unused")
    @Option(names = "--help", usageHelp = true, description = "Show this help.")
    private boolean wantsHelp;

    private final Tally tally = new Tally();
    private long passed;
    private final SortedSet<Long> unsafe = new TreeSet<>();
    private final SortedSet<Long> otherFailures = new TreeSet<>();

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Histories()).execute(arguments));
    }

    @Override
    public Integer call() {
        Draw draw = isUnusual ? Draw.UNUSUAL : isDense ? Draw.DENSE : Draw.USUAL;
        LongStream seeds = LongStream.range(first, first + count);
        boolean _ = (traces || stops ? seeds : seeds.parallel())
                .mapToObj(seed -> SeedRun.run(seed, draw, traces ? System.out::println : null))
                .anyMatch(history -> !record(history) && stops);
        System.out.println(tally);
        System.out.println(passed + " passed");
        System.out.println(unsafe.size() + " failed in safety " + unsafe);
        System.out.println(otherFailures.size() + " failed otherwise " + otherFailures);
        return unsafe.isEmpty() && otherFailures.isEmpty() ? 0 : 1;
    }

    private synchronized boolean record(SeedRun history) {
        tally.add(history.tally());
        if (history.failure() == null) {
            passed++;
            return true;
        }
        (history.isUnsafe() ? unsafe : otherFailures).add(history.seed());
        boolean isFull = unsafe.size() + otherFailures.size() <= FULL_REPORTS && !traces;
        System.out.println(isFull ? history.report() : "Seed " + history.seed() + ": " + history.failure());
        return false;
    }
}
