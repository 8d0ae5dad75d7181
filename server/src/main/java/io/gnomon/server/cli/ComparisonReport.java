package io.gnomon.server.cli;

import static io.gnomon.server.text.Figures.UNKNOWN;
import static io.gnomon.server.text.Figures.duration;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.gnomon.core.association.Fault;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import io.gnomon.server.upstream.Query;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code gnomon compare} prints. */
final class ComparisonReport {
    private ComparisonReport() {}

    static String text(Comparison comparison) {
        Table table = new Table("<><>>>>><")
                .row("SERVER", "STRATUM", "REFERENCE", "SAMPLES", "OFFSET", "BOUND", "DELAY", "JITTER", "RESULT");
        for (Comparison.Series series : comparison.servers()) {
            Optional<Query.Result> best = series.best();
            Optional<Query.Result> any = best.or(() -> series.replies().stream().findFirst());
            Optional<Packet> header = any.map(Query.Result::header);
            table.row(
                    series.target().toString(),
                    header.map(each -> Integer.toString(each.stratum())).orElse(UNKNOWN),
                    header.map(each -> ReferenceId.describe(each.referenceId(), each.stratum()))
                            .orElse(UNKNOWN),
                    Integer.toString(series.fit().size()),
                    // In one unit, so that a difference shows however wrong the host's clock is.
                    best.map(reply -> String.format(Locale.ROOT, "%+.6f s", reply.offsetSeconds()))
                            .orElse(UNKNOWN),
                    best.map(Comparison::boundSeconds).map(Figures::upperBound).orElse(UNKNOWN),
                    best.map(reply -> duration(reply.delaySeconds())).orElse(UNKNOWN),
                    duration(series.jitterSeconds()),
                    Figures.words(Json.word(comparison.standing(series))));
            any.map(reply -> HostPort.of(reply.server()))
                    .filter(address -> !address.equals(series.target()))
                    .ifPresent(address -> table.note("  at " + address));
            problems(series).forEach(problem -> table.note("  " + problem));
        }
        return table + "An offset is the server minus this host.";
    }

    static String json(Comparison comparison) {
        JsonArray servers = new JsonArray();
        for (Comparison.Series series : comparison.servers()) {
            JsonObject server = new JsonObject();
            server.addProperty("name", series.target().toString());
            server.addProperty("result", Json.word(comparison.standing(series)));
            server.addProperty("offset_seconds", known(series.best().map(Query.Result::offsetSeconds)));
            server.addProperty("bound_seconds", known(series.best().map(Comparison::boundSeconds)));
            server.addProperty("delay_seconds", known(series.best().map(Query.Result::delaySeconds)));
            server.addProperty("jitter_seconds", known(Optional.of(series.jitterSeconds())));
            server.add("problems", Json.GSON.toJsonTree(problems(series)));
            JsonArray samples = new JsonArray();
            series.replies().forEach(reply -> samples.add(QueryReport.fields(reply)));
            server.add("samples", samples);
            servers.add(server);
        }
        JsonObject json = new JsonObject();
        json.addProperty("format", 1);
        json.addProperty("agree", comparison.allAgree());
        json.add("servers", servers);
        return QueryReport.pretty(json);
    }

    private static List<String> problems(Comparison.Series series) {
        return Stream.concat(
                        Stream.ofNullable(series.failure()).flatMap(String::lines),
                        series.replies().stream()
                                .flatMap(reply -> reply.faults().stream())
                                .map(Fault::explanation))
                .distinct()
                .toList();
    }

    private static @Nullable Double known(Optional<Double> seconds) {
        return seconds.filter(Double::isFinite).orElse(null);
    }
}
