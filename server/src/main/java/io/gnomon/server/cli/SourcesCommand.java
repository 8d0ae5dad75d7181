package io.gnomon.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceDetailReport;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.cli.ReportOptions.Result;
import io.gnomon.server.monitor.ReportText;
import io.gnomon.server.monitor.SourceText;
import io.gnomon.server.monitor.StatusClient.NoAnswerException;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Table;
import java.net.URLEncoder;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon sources}. */
@Command(
        name = "sources",
        description = "Show the running server's sources, and why each is used or not; or one source in full.")
final class SourcesCommand implements Callable<Integer> {
    @Mixin
    ReportOptions options = new ReportOptions();

    @Parameters(
            index = "0",
            arity = "0..1",
            paramLabel = "NAME",
            description =
                    "A source's name or address. If this is the only argument and no source has it, it is ADDRESS.")
    @Nullable
    String name;

    @Parameters(index = "1", arity = "0..1", paramLabel = "ADDRESS", description = ServerSearch.ADDRESS_HELP)
    @Nullable
    String address;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(() -> {
            if (name == null) {
                return list(null);
            }
            if (address != null || options.location.httpListen != null || options.location.pid != null) {
                return detail(name);
            }
            return name.contains("://") || name.matches(":?\\d+") ? list(name) : detailOrList(name);
        });
    }

    /** A lone argument may be a source of this host's server, or the address of another server. */
    private Result detailOrList(String argument) throws NoAnswerException, InterruptedException {
        String asName;
        try {
            return detail(argument);
        } catch (UserError | NoAnswerException e) {
            asName = "as a source's name: " + e.getMessage() + " As a server's address: ";
        }
        try {
            return list(argument);
        } catch (UserError e) {
            throw new UserError(asName + e.getMessage(), e);
        } catch (NoAnswerException e) {
            throw e.after(asName);
        }
    }

    private Result list(@Nullable String server) throws NoAnswerException, InterruptedException {
        return options.fetch(server, "/status", "sources", json -> {
            StatusReport status = Json.GSON.fromJson(json, StatusReport.class);
            json.keySet().retainAll(Set.of("format", "sources"));
            return new Result(json, ReportText.sources(status.sources()), 0);
        });
    }

    private Result detail(String source) throws NoAnswerException, InterruptedException {
        return options.fetch(address, "/source?name=" + URLEncoder.encode(source, UTF_8), "matches", json -> {
            SourceDetailReport report = Json.GSON.fromJson(json, SourceDetailReport.class);
            if (report.matches().isEmpty()) {
                throw new UserError(Table.printable("there is no source named \"" + source + "\". The server has "
                        + (report.names().isEmpty() ? "none" : String.join(", ", report.names())) + "."));
            }
            return new Result(json, SourceText.of(report), 0);
        });
    }
}
