package io.gnomon.server.settings;

import io.gnomon.core.source.SourceOptions;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One entry of {@code sources}.
 *
 * @param kind the key that says what it is, such as "server"
 */
public record SourceEntry(String kind, Value value) {
    public static final int MAX_SOURCES = 64;

    /** The kinds that are reached over the network. The others are reference clocks. */
    public static final List<String> NETWORK_KINDS = List.of("server", "pool", "peer", "broadcast", "manycast");

    private static final List<String> COMMON_KEYS =
            List.of("min-poll", "max-poll", "prefer", "no-select", "require", "trust", "offset");
    private static final double MAX_OFFSET_SECONDS = 1e9;

    public static List<SourceEntry> readAll(Value sources, List<String> kinds) {
        if (sources.list().size() > MAX_SOURCES) {
            throw sources.error(
                    "has " + sources.list().size() + " entries, and the limit is " + MAX_SOURCES + ". Remove some.");
        }
        return sources.list(entry -> read(entry, kinds));
    }

    /** What stands after the kind: a name or a device. */
    public Value target() {
        return value.get(kind);
    }

    /** Refuses any key but the kind, these, and those that every source has. */
    public void allowOnly(String... keys) {
        value.allowOnly(Stream.of(List.of(kind), COMMON_KEYS, List.of(keys))
                .flatMap(List::stream)
                .toList());
    }

    /** A default that would cross the limit given moves to meet it. */
    public SourceOptions options(int defaultMinPoll, int defaultMaxPoll) {
        Function<Value, Integer> poll =
                setting -> setting.integer(SourceOptions.LOWEST_POLL, SourceOptions.HIGHEST_POLL);
        Value max = value.get("max-poll");
        int minPoll = value.get("min-poll").orElse(Math.min(defaultMinPoll, max.orElse(defaultMaxPoll, poll)), poll);
        int maxPoll = max.orElse(Math.max(defaultMaxPoll, minPoll), poll);
        if (maxPoll < minPoll) {
            throw max.error("must be at least min-poll, which is " + minPoll);
        }
        return new SourceOptions(
                minPoll,
                maxPoll,
                value.get("prefer").orElse(false, Value::bool),
                value.get("no-select").orElse(false, Value::bool),
                value.get("require").orElse(false, Value::bool),
                value.get("offset").orElse(0L, offset -> offset.nanos(-MAX_OFFSET_SECONDS, MAX_OFFSET_SECONDS)),
                false,
                value.get("trust").orElse(false, Value::bool));
    }

    private static SourceEntry read(Value entry, List<String> kinds) {
        if (!entry.isObject()) {
            throw entry.error("must be an object, such as { server = \"ntp.example.org\" }");
        }
        List<String> named =
                kinds.stream().filter(kind -> entry.get(kind).isSet()).toList();
        // A pulse stands alone, or belongs to the receiver beside it.
        if (named.size() == 1 || Set.copyOf(named).equals(Set.of("gnss", "pps"))) {
            return new SourceEntry(named.contains("gnss") ? "gnss" : named.getFirst(), entry);
        }
        if (!named.isEmpty()) {
            throw entry.error("is both " + String.join(" and ", named) + ". Give each an entry of its own.");
        }
        for (String key : entry.keys()) {
            if (!kinds.contains(key)
                    && !key.equals("key")
                    && !key.equals("nts")
                    && Spelling.nearest(key, kinds).isPresent()) {
                throw entry.member(key).error("there is no such setting. " + Spelling.advice(key, kinds));
            }
        }
        throw entry.error("needs one of: " + String.join(", ", kinds));
    }
}
