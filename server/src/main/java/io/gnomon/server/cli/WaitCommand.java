package io.gnomon.server.cli;

import static io.gnomon.server.text.Figures.duration;
import static java.util.Objects.requireNonNull;

import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.monitor.StatusClient.NoAnswerException;
import io.gnomon.server.monitor.WaitCondition;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Table;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code gnomon wait}. */
@Command(
        name = "wait",
        description = "Wait until the server follows a real source. It need not have started yet.",
        exitCodeListHeading = "Exit status:%n",
        exitCodeList = {
            "0:A source is followed, within the bound. local-stratum does not count.",
            "1:The timeout came first.",
            "2:The arguments are wrong, or the file that --config names."
        })
final class WaitCommand implements Callable<Integer> {
    private static final Duration INTERVAL = Duration.ofMillis(250);

    /** A host may wait for hours for its network, and should do so quietly. */
    private static final Duration SLOW_INTERVAL = Duration.ofSeconds(1);

    private static final Duration SLOW_AFTER = Duration.ofMinutes(1);

    /** For one request, and so the most by which a server that hangs can delay the timeout. */
    private static final Duration PATIENCE = Duration.ofSeconds(3);

    @Mixin
    ServerSearch location = new ServerSearch();

    @Parameters(arity = "0..1", paramLabel = "ADDRESS", description = ServerSearch.ADDRESS_HELP)
    @Nullable
    String address;

    @Option(
            names = "--bound",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "The widest error bound to accept, such as 10ms. Default: ready.max-bound, or any.")
    @Nullable
    Duration bound;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "When to give up, such as 90s; 0 asks once. Default: never.")
    @Nullable
    Duration timeout;

    @Option(
            names = "--host-clock",
            description = "Also wait for the host's own clock to be right, as is always done if gnomon steers it.")
    boolean needsHostClock;

    @Spec
    @Nullable
    CommandSpec spec;

    @Override
    public Integer call() throws InterruptedException {
        CommandLine terminal = requireNonNull(spec).commandLine();
        location.needsTrust = true;
        try {
            return await(terminal);
        } catch (UserError e) {
            terminal.getErr().println("gnomon: " + e.getMessage());
            return ReportOptions.MISTAKE;
        }
    }

    private int await(CommandLine terminal) throws InterruptedException {
        WaitCondition condition = new WaitCondition(bound, needsHostClock);
        long startNanos = System.nanoTime();
        boolean hasSaidWhy = false;
        while (true) {
            String obstacle;
            try {
                StatusReport status = fetch();
                Optional<String> unmet = condition.obstacle(status);
                if (unmet.isEmpty()) {
                    terminal.getOut().println(Table.printable(WaitCondition.success(status)));
                    return 0;
                }
                obstacle = Table.printable(unmet.get());
            } catch (NoAnswerException e) {
                obstacle = String.valueOf(e.getMessage());
            }
            Duration waited = Duration.ofNanos(System.nanoTime() - startNanos);
            if (timeout != null && waited.compareTo(timeout) >= 0) {
                terminal.getErr().println("gnomon: timed out after " + duration(timeout) + ": " + obstacle);
                return 1;
            }
            if (!hasSaidWhy) {
                terminal.getErr().println("Waiting: " + obstacle);
                hasSaidWhy = true;
            }
            Thread.sleep(waited.compareTo(SLOW_AFTER) < 0 ? INTERVAL : SLOW_INTERVAL);
        }
    }

    /**
     * A mistake in the service's settings counts as no answer yet. Exiting would start the units that wait for time.
     */
    private StatusReport fetch() throws NoAnswerException, InterruptedException {
        try {
            return location.ask(address, client -> client.status(PATIENCE));
        } catch (UserError e) {
            if (address != null || location.httpListen != null || location.server.file != null) {
                throw e;
            }
            throw new NoAnswerException(String.valueOf(e.getMessage()), e);
        }
    }
}
