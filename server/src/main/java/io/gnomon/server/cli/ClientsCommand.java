package io.gnomon.server.cli;

import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.monitor.ReportText;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon clients}. */
@Command(name = "clients", description = "Show the running server's heaviest clients, and which are limited.")
final class ClientsCommand implements Callable<Integer> {
    @Mixin
    ReportOptions options = new ReportOptions();

    @Parameters(arity = "0..1", paramLabel = "ADDRESS", description = ServerSearch.ADDRESS_HELP)
    @Nullable
    String address;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(() -> options.fetch(
                address,
                "/clients",
                "clients",
                json -> new ReportOptions.Result(
                        json, ReportText.clients(Json.GSON.fromJson(json, ClientsReport.class)), 0)));
    }
}
