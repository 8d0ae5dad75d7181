package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.monitor.StatusClient.NoAnswerException;
import io.gnomon.server.settings.UserError;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What the commands that print a running server's reports share: how they ask, print and fail. */
final class ReportOptions {
    static final Gson PRETTY =
            Json.GSON.newBuilder().setPrettyPrinting().disableHtmlEscaping().create();

    static final int NOT_READY = 1;
    static final int MISTAKE = 2;
    private static final int NO_ANSWER = 3;

    @Mixin
    ServerSearch location = new ServerSearch();

    @Option(names = "--json", description = "Print JSON instead of a table.")
    boolean isJson;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec command;

    /** What a command makes of the server's document. */
    record Result(JsonObject json, String table, int exitStatus) {}

    /** A command's requests to the server. */
    interface Query {
        Result ask() throws NoAnswerException, InterruptedException;
    }

    /** @param required a member without which the document is not gnomon's */
    Result fetch(@Nullable String address, String path, String required, Function<JsonObject, Result> reader)
            throws NoAnswerException, InterruptedException {
        return location.ask(address, client -> {
            JsonObject document = client.fetch(path, required);
            try {
                return reader.apply(document);
            } catch (UserError e) {
                throw e;
            } catch (RuntimeException e) {
                throw client.foreign(e);
            }
        });
    }

    /** Prints the result or the failure, and returns the exit status. */
    int run(Query query) throws InterruptedException {
        CommandLine terminal = requireNonNull(command).commandLine();
        try {
            Result result = query.ask();
            terminal.getOut().print(isJson ? pretty(result.json()) : result.table());
            terminal.getOut().flush();
            return result.exitStatus();
        } catch (UserError | NoAnswerException e) {
            terminal.getErr().println("gnomon: " + e.getMessage());
            return e instanceof UserError ? MISTAKE : NO_ANSWER;
        }
    }

    static String pretty(JsonElement json) {
        return PRETTY.toJson(json) + "\n";
    }
}
