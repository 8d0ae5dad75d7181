package io.gnomon.bench.accuracy;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import io.gnomon.bench.simulation.Reality;
import io.gnomon.bench.simulation.Score;
import io.gnomon.bench.simulation.SimulatedServer;
import io.gnomon.bench.simulation.Simulation;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.DoubleUnaryOperator;

/** A folder of traces, as {@code bench/scenarios/scenarios.py} writes it. */
final class Scenario {
    /** What the reference clock's driver is taken to vouch for; chrony is given the same. */
    private static final double DEVICE_BOUND_SECONDS = 1e-7;

    /** The limits that gnomon and chrony both put on a server's poll interval unless told otherwise. */
    private static final SourceOptions DEFAULT_POLLS = SourceOptions.polling(6, 10);

    /** @param requests sent during the whole run, to all servers */
    record Result(Score score, long requests) {}

    private final Path folder;
    private final JsonObject index;

    private Scenario(Path folder, JsonObject index) {
        this.folder = folder;
        this.index = index;
    }

    static Scenario open(Path folder) throws IOException {
        Path file = folder.resolve("scenario.json");
        try {
            return new Scenario(folder, JsonParser.parseString(read(file)).getAsJsonObject());
        } catch (JsonParseException | IllegalStateException e) {
            throw new IOException(file + " is not a JSON object", e);
        }
    }

    /** @param usesDefaultPolls whether the discipline chooses how often to ask the servers, or the scenario does */
    Result replay(Policy policy, boolean usesDefaultPolls) throws IOException {
        Simulation simulation;
        int seconds;
        int scoreFrom;
        try {
            seconds = field(index, "seconds").getAsInt();
            scoreFrom = field(index, "score_from").getAsInt();
            simulation = build(policy, usesDefaultPolls);
        } catch (NumberFormatException | IllegalStateException | UnsupportedOperationException e) {
            throw new IOException(
                    folder.resolve("scenario.json") + " has a value of the wrong type: " + e.getMessage(), e);
        }
        if (scoreFrom < 0 || scoreFrom >= seconds) {
            throw new IOException(folder.resolve("scenario.json") + ": score_from must lie between 0 and seconds");
        }
        simulation.run(scoreFrom);
        Score score = simulation.run(seconds - scoreFrom);
        return new Result(score, simulation.requests());
    }

    private Simulation build(Policy policy, boolean usesDefaultPolls) throws IOException {
        double[] frequency = trace(index, "frequency");
        Reality world = Reality.of(
                second -> frequency[Math.min(second, frequency.length - 1)],
                field(index, "initial_offset").getAsDouble());
        Simulation simulation = new Simulation(world, policy, Memory.NONE);
        int poll = field(index, "poll").getAsInt();
        SourceOptions options = SourceOptions.polling(poll, poll);
        for (JsonElement element : has(index, "servers") ? index.getAsJsonArray("servers") : new JsonArray()) {
            JsonObject entry = element.getAsJsonObject();
            double error = has(entry, "clock_error") ? entry.get("clock_error").getAsDouble() : 0;
            SimulatedServer server = SimulatedServer.honest(inTurn(trace(entry, "out")), inTurn(trace(entry, "back")));
            simulation.add(server.wrongBy(_ -> error), usesDefaultPolls ? DEFAULT_POLLS : options, false);
        }
        if (has(index, "refclock")) {
            DoubleUnaryOperator errors = inTurn(trace(index, "refclock"));
            double lostSeconds =
                    has(index, "refclock_until") ? index.get("refclock_until").getAsDouble() : Double.POSITIVE_INFINITY;
            simulation.addDevice(
                    SourceRole.REFERENCE_CLOCK,
                    options,
                    seconds -> seconds < lostSeconds ? errors.applyAsDouble(seconds) : Double.NaN,
                    _ -> DEVICE_BOUND_SECONDS);
        }
        return simulation;
    }

    /** Gives the values one after another, and starts again when they run out. */
    private static DoubleUnaryOperator inTurn(double[] values) {
        int[] used = {0};
        return _ -> values[used[0]++ % values.length];
    }

    private double[] trace(JsonObject holder, String key) throws IOException {
        Path file = folder.resolve(field(holder, key).getAsString());
        double[] values;
        try {
            values = read(file)
                    .lines()
                    .filter(line -> !line.isBlank())
                    .mapToDouble(Double::parseDouble)
                    .toArray();
        } catch (NumberFormatException e) {
            throw new IOException(file + " must hold one number a line: " + e.getMessage(), e);
        }
        if (values.length == 0) {
            throw new IOException(file + " is empty");
        }
        return values;
    }

    private JsonElement field(JsonObject holder, String key) throws IOException {
        if (!has(holder, key)) {
            throw new IOException(folder.resolve("scenario.json") + " lacks the key \"" + key + "\"");
        }
        return holder.get(key);
    }

    private static boolean has(JsonObject holder, String key) {
        return holder.has(key) && !holder.get(key).isJsonNull();
    }

    private static String read(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw new IOException(file + " does not exist; bench/scenarios/scenarios.py writes scenario folders");
        }
        return Files.readString(file);
    }
}
