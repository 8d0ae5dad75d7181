package io.gnomon.metrics.http;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;

import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.metrics.prometheus.Exporter;
import io.gnomon.metrics.report.ClientReport;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.History;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceDetailReport;
import io.gnomon.metrics.report.StatusReport;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What each path answers. */
final class Endpoints {
    private static final Pattern MILLIS = Pattern.compile("\\d{1,15}");

    private final StatusProvider provider;
    private final String version;
    private final LongSupplier uptimeMillis;
    private final History history;
    private final Assets assets = new Assets();

    /** Made by the first scrape, so that Micrometer costs nothing at start-up, or ever where nobody scrapes. */
    private @Nullable Exporter exporter;

    Endpoints(StatusProvider provider, String version, History history, LongSupplier uptimeMillis) {
        this.history = history;
        this.provider = provider;
        this.version = version;
        this.uptimeMillis = uptimeMillis;
    }

    void recordHistory() {
        history.record(uptimeMillis.getAsLong(), provider);
    }

    /** @param objection gives the reason, if there is one, why this request may not see the clients' addresses */
    Reply get(String target, Supplier<@Nullable String> objection) {
        String path;
        Map<String, List<String>> parameters;
        try {
            // A client that takes this server for a proxy sends a whole URL (RFC 9112, section 3.2.2).
            QueryStringDecoder query = target.startsWith("/")
                    ? new QueryStringDecoder(target)
                    : new QueryStringDecoder(URI.create(target));
            path = query.path();
            parameters = query.parameters();
        } catch (IllegalArgumentException e) {
            return Reply.text(BAD_REQUEST, "the request's path is not a valid URL");
        }
        return switch (path) {
            case "/metrics" -> metrics();
            case "/healthz" -> liveness();
            case "/readyz" -> readiness();
            case "/status" -> status();
            case "/clients" -> Reply.json(Json.GSON.toJson(ClientsReport.of(provider, objection.get())));
            case "/client" -> client(parameters, objection.get());
            case "/source" -> source(parameters);
            case "/history" -> history(parameters);
            default -> asset(path);
        };
    }

    private Reply metrics() {
        if (exporter == null) {
            exporter = new Exporter(provider, version);
        }
        return new Reply(OK, Exporter.CONTENT_TYPE, exporter.scrape());
    }

    private Reply liveness() {
        return provider.isLive()
                ? Reply.text(OK, "running")
                : Reply.text(SERVICE_UNAVAILABLE, "stalled: a thread that keeps or serves the time has stopped");
    }

    private Reply readiness() {
        Readiness readiness = provider.readiness();
        ClockReading now = provider.now();
        String reason = Objects.requireNonNullElse(
                readiness.objection(now), provider.clock().reason());
        return Reply.text(readiness.isReady(now) ? OK : SERVICE_UNAVAILABLE, Json.word(now.state()) + ": " + reason);
    }

    private Reply status() {
        StatusReport.Server server = new StatusReport.Server(version, uptimeMillis.getAsLong() / 1000);
        return Reply.json(Json.GSON.toJson(StatusReport.of(provider, history, server)));
    }

    private Reply client(Map<String, List<String>> parameters, @Nullable String withheld) {
        return ClientReport.of(provider, parameters, withheld)
                .map(report -> Reply.json(Json.GSON.toJson(report)))
                .orElse(Reply.text(BAD_REQUEST, ClientReport.USAGE));
    }

    private Reply source(Map<String, List<String>> parameters) {
        List<String> names = parameters.get("name");
        return names == null
                ? Reply.text(BAD_REQUEST, "name a source, as in /source?name=ntp.example.org")
                : Reply.json(Json.GSON.toJson(SourceDetailReport.of(provider, names.getFirst())));
    }

    private Reply history(Map<String, List<String>> parameters) {
        String span = parameters.getOrDefault("span", List.of("minutes")).getFirst();
        String after = parameters.getOrDefault("after", List.of("0")).getFirst();
        if (!(span.equals("minutes") || span.equals("day"))
                || !MILLIS.matcher(after).matches()) {
            return Reply.text(BAD_REQUEST, "span is minutes or day, and after is an uptime in milliseconds");
        }
        History.Span chosen = span.equals("day") ? History.Span.DAY : History.Span.MINUTES;
        return Reply.json(history.toJson(chosen, Long.parseLong(after), uptimeMillis.getAsLong()));
    }

    private Reply asset(String path) {
        Reply asset = assets.find(path);
        return asset != null
                ? asset
                : Reply.text(NOT_FOUND, "no such page; try /, /status, /clients, /metrics, /healthz or /readyz");
    }
}
