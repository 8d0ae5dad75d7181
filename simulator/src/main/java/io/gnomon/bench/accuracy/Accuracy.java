package io.gnomon.bench.accuracy;

import static io.gnomon.core.Units.secondsToMicros;

import io.gnomon.bench.simulation.Score;
import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import java.io.IOException;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Replays scenario folders and prints a tab-separated score for each. */
public final class Accuracy {
    private static final String USAGE = """
            usage: bench/accuracy [--discipline=adaptive|rfc5905] [--default-polls] [--bounds] DIR...
            Replays each scenario folder and prints the served clock's error against true time, and the requests sent.
              --default-polls  poll servers every 64 to 1024 s as the discipline chooses, not at the scenario's interval
              --bounds         also print the mean root distance
            bench/scenarios/scenarios.py, further.py and stamps.py write such folders.""";

    private Accuracy() {}

    public static void main(String[] arguments) {
        System.exit(run(List.of(arguments), System.out, System.err));
    }

    static int run(List<String> arguments, PrintStream out, PrintStream err) {
        Policy policy = Policy.DEFAULT;
        boolean showsBounds = false;
        boolean usesDefaultPolls = false;
        List<Path> folders = new ArrayList<>();
        for (String argument : arguments) {
            Optional<DisciplineKind> kind = Stream.of(DisciplineKind.values())
                    .filter(each -> argument.equals("--discipline=" + each.label()))
                    .findAny();
            if (kind.isPresent()) {
                policy = policy.with(kind.get());
            } else if (argument.equals("--bounds")) {
                showsBounds = true;
            } else if (argument.equals("--default-polls")) {
                usesDefaultPolls = true;
            } else if (argument.equals("--help")) {
                out.println(USAGE);
                return 0;
            } else if (argument.startsWith("-")) {
                err.println("accuracy: unknown option " + argument + "\n" + USAGE);
                return 2;
            } else {
                folders.add(Path.of(argument).toAbsolutePath().normalize());
            }
        }
        if (folders.isEmpty()) {
            err.println(USAGE);
            return 2;
        }
        out.println("scenario\trms_us\tmax_us\tbound_held" + (showsBounds ? "\tmean_bound_us" : "") + "\trequests");
        int status = 0;
        for (Path folder : folders) {
            try {
                Scenario.Result result = Scenario.open(folder).replay(policy, usesDefaultPolls);
                out.println(folder.getFileName() + columns(result.score(), showsBounds) + "\t" + result.requests());
            } catch (IOException e) {
                err.println("accuracy: " + e.getMessage());
                status = 1;
            }
        }
        return status;
    }

    private static String columns(Score score, boolean showsBounds) {
        // Rounded down, so that only a bound that always held shows as 1.
        BigDecimal held = BigDecimal.valueOf(score.boundHeld()).setScale(6, RoundingMode.FLOOR);
        return micros(score.rmsSeconds())
                + micros(score.maxSeconds())
                + "\t" + held
                + (showsBounds ? micros(score.meanBoundSeconds()) : "");
    }

    private static String micros(double seconds) {
        return String.format(Locale.ROOT, "\t%.4f", secondsToMicros(seconds));
    }
}
