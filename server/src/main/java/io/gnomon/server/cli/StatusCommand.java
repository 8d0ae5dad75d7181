package io.gnomon.server.cli;

import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.monitor.ReportText;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon status}. */
@Command(
        name = "status",
        description = "Show whether the running server's time is right, and what became of requests.",
        exitCodeListHeading = "Exit status:%n",
        exitCodeList = {
            "0:The time is fit to use.",
            "1:The server is starting, unsynchronised, drained or over ready.max-bound.",
            "2:The arguments or the settings are wrong.",
            "3:No gnomon answered."
        })
final class StatusCommand implements Callable<Integer> {
    @Mixin
    ReportOptions options = new ReportOptions();

    @Parameters(arity = "0..1", paramLabel = "ADDRESS", description = ServerSearch.ADDRESS_HELP)
    @Nullable
    String address;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(() -> options.fetch(address, "/status", "ready", json -> {
            StatusReport status = Json.GSON.fromJson(json, StatusReport.class);
            return new ReportOptions.Result(
                    json, ReportText.status(status), status.ready() ? 0 : ReportOptions.NOT_READY);
        }));
    }
}
