package io.gnomon.server.cli;

import io.gnomon.server.settings.HostPort;
import io.gnomon.server.upstream.Query;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon query}. */
@Command(
        name = "query",
        description =
                "Asks any NTP server for the time, and shows its whole reply. Exits with 1 unless the reply is fit to use.")
final class QueryCommand implements Callable<Integer> {
    @Parameters(paramLabel = "HOST[:PORT]", description = "The server. The port is 123, or 4460 with --nts.")
    private String server = "";

    @Mixin
    QueryOptions options = new QueryOptions();

    @Override
    public Integer call() throws InterruptedException {
        HostPort target = options.target(server);
        Query.Result result = options.ask((query, family) -> query.ask(target, family));
        options.print(options.json ? QueryReport.json(result) : QueryReport.text(result));
        return result.faults().isEmpty() ? 0 : 1;
    }
}
