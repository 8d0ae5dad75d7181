package io.gnomon.server.cli;

import io.gnomon.core.upstream.AddressFamily;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.upstream.Query;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon compare}. */
@Command(
        name = "compare",
        description = "Takes several samples of several NTP servers, and shows them side by side.",
        exitCodeListHeading = "Exit status:%n",
        exitCodeList = {
            "0:Every server is fit to use, and all agree within their bounds.",
            "1:One is silent, unfit or at odds with the others.",
            "2:The arguments are wrong."
        })
final class CompareCommand implements Callable<Integer> {
    private static final int MAX_SERVERS = 256;
    private static final int MAX_SAMPLES = 1000;
    private static final Duration LEAST_INTERVAL = Duration.ofMillis(10);

    @Parameters(
            arity = "1..*",
            paramLabel = "HOST[:PORT]",
            description = "The servers. The port is 123, or 4460 with --nts.")
    private List<String> servers = new ArrayList<>();

    @Option(names = "--samples", paramLabel = "COUNT", description = "How many to take of each server; 4 by default.")
    private int samples = 4;

    @Option(
            names = "--interval",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "The time between samples; 2s by default. Shorten it only for your own servers.")
    private Duration interval = Duration.ofSeconds(2);

    @Mixin
    QueryOptions options = new QueryOptions();

    @Override
    public Integer call() throws InterruptedException {
        options.refuseIf(servers.size() > MAX_SERVERS, "name at most " + MAX_SERVERS + " servers");
        options.refuseIf(samples < 1 || samples > MAX_SAMPLES, "--samples must be from 1 to " + MAX_SAMPLES);
        options.refuseIf(interval.compareTo(LEAST_INTERVAL) < 0, "--interval must be at least 10ms");
        // A server that is named twice would have two votes.
        List<HostPort> targets =
                servers.stream().map(options::target).distinct().toList();
        Comparison comparison = options.ask((query, family) -> {
            try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
                List<Callable<Comparison.Series>> tasks = targets.stream()
                        .<Callable<Comparison.Series>>map(target -> () -> sample(query, target, family))
                        .toList();
                return new Comparison(
                        threads.invokeAll(tasks).stream().map(Future::resultNow).toList());
            }
        });
        options.print(options.json ? ComparisonReport.json(comparison) : ComparisonReport.text(comparison));
        return comparison.allAgree() ? 0 : 1;
    }

    private Comparison.Series sample(Query query, HostPort target, @Nullable AddressFamily family)
            throws InterruptedException {
        try {
            return new Comparison.Series(target, query.askRepeatedly(target, family, samples, interval), null);
        } catch (IOException e) {
            return new Comparison.Series(target, List.of(), String.valueOf(e.getMessage()));
        }
    }
}
