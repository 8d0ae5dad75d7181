package io.gnomon.server.cli;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.gnomon.core.association.Fault;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.upstream.Query;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code gnomon query} prints. */
final class QueryReport {
    private QueryReport() {}

    static String text(Query.Result result) {
        Packet header = result.header();
        Map<String, Object> rows = new LinkedHashMap<>();
        rows.put("server", HostPort.of(result.server()));
        rows.put(
                "offset",
                Double.isNaN(result.offsetSeconds())
                        ? "unknown"
                        : String.format(Locale.ROOT, "%+.6f s (the server minus this host)", result.offsetSeconds()));
        rows.put("delay", seconds(result.delaySeconds()));
        rows.put("stratum", header.stratum());
        rows.put("leap", header.leap().code() + " (" + word(header.leap()) + ")");
        rows.put("version", header.version());
        rows.put("mode", header.mode());
        rows.put("poll", header.poll() + " (log2 s)");
        rows.put("precision", header.precision() + " (log2 s)");
        rows.put("root delay", seconds(header.rootDelaySeconds()));
        rows.put("root dispersion", seconds(header.rootDispersionSeconds()));
        rows.put("root distance", seconds(header.rootDistanceSeconds()));
        rows.put("reference ID", ReferenceId.describe(header.referenceId(), header.stratum()));
        rows.put("reference time", Objects.requireNonNullElse(time(header.referenceTime(), result), "none"));
        rows.put("origin time", hex(header.originTime()) + " (the request's random bits)");
        rows.put("receive time", Objects.requireNonNullElse(time(header.receiveTime(), result), "none"));
        rows.put("transmit time", Objects.requireNonNullElse(time(header.transmitTime(), result), "none"));
        rows.put(
                "authentication",
                result.isNts()
                        ? "NTS"
                        : result.keyId() == 0 ? "none" : "key " + Integer.toUnsignedString(result.keyId()));
        Stream<String> checks = result.faults().isEmpty()
                ? Stream.of(row("checks", "all passed"))
                : result.faults().stream().map(fault -> row("failed check", fault.explanation()));
        return Stream.concat(rows.entrySet().stream().map(entry -> row(entry.getKey(), entry.getValue())), checks)
                .collect(Collectors.joining(System.lineSeparator()));
    }

    static String json(Query.Result result) {
        return pretty(fields(result));
    }

    static JsonObject fields(Query.Result result) {
        Packet header = result.header();
        JsonObject json = new JsonObject();
        json.addProperty("format", 1);
        json.addProperty("server", HostPort.of(result.server()).toString());
        json.addProperty("offset_seconds", known(result.offsetSeconds()));
        json.addProperty("delay_seconds", known(result.delaySeconds()));
        json.addProperty("stratum", header.stratum());
        json.addProperty("leap", header.leap().code());
        json.addProperty("version", header.version());
        json.addProperty("mode", header.mode());
        json.addProperty("poll", header.poll());
        json.addProperty("precision", header.precision());
        json.addProperty("root_delay_seconds", header.rootDelaySeconds());
        json.addProperty("root_dispersion_seconds", header.rootDispersionSeconds());
        json.addProperty("root_distance_seconds", header.rootDistanceSeconds());
        json.addProperty("reference_id", ReferenceId.describe(header.referenceId(), header.stratum()));
        json.addProperty("reference_time", time(header.referenceTime(), result));
        json.addProperty("origin_time", hex(header.originTime()));
        json.addProperty("receive_time", time(header.receiveTime(), result));
        json.addProperty("transmit_time", time(header.transmitTime(), result));
        json.addProperty("authentication", result.isNts() ? "nts" : result.keyId() == 0 ? "none" : "key");
        JsonArray failed = new JsonArray();
        for (Fault fault : result.faults()) {
            JsonObject check = new JsonObject();
            check.addProperty("check", word(fault));
            check.addProperty("explanation", fault.explanation());
            failed.add(check);
        }
        json.add("failed_checks", failed);
        return json;
    }

    static String pretty(JsonObject json) {
        return new GsonBuilder()
                .setPrettyPrinting()
                .serializeNulls()
                .disableHtmlEscaping()
                .create()
                .toJson(json);
    }

    private static String row(String label, Object value) {
        return "%-16s %s".formatted(label, value);
    }

    private static String seconds(double seconds) {
        return Double.isNaN(seconds) ? "unknown" : String.format(Locale.ROOT, "%.6f s", seconds);
    }

    private static @Nullable Double known(double seconds) {
        return Double.isNaN(seconds) ? null : seconds;
    }

    private static @Nullable String time(long timestamp, Query.Result result) {
        return timestamp == 0
                ? null
                : Instant.EPOCH
                        .plusNanos(Timestamps.toUnixNanos(timestamp, result.eraPivotNanos()))
                        .toString();
    }

    private static String hex(long timestamp) {
        return "%08x.%08x".formatted(timestamp >>> 32, timestamp & 0xffff_ffffL);
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
