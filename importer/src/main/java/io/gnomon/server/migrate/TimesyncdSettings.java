package io.gnomon.server.migrate;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Translates the settings of systemd-timesyncd, which serves no one. The defaults are those of timesyncd.conf(5). */
final class TimesyncdSettings {
    private static final BigDecimal MAX_DISTANCE_SECONDS = BigDecimal.valueOf(5);
    private static final Pattern SPAN_PART = Pattern.compile("\\G ?(\\d{1,12}(?:\\.\\d{1,9})?) ?([a-z]*)");

    /** In seconds, by a pattern of systemd's names for the unit. */
    private static final Map<String, String> UNITS = Map.of(
            "us|usec", "0.000001",
            "ms|msec", "0.001",
            "|s|sec|seconds?", "1",
            "m|min|minutes?", "60",
            "h|hr|hours?", "3600",
            "d|days?", "86400",
            "w|weeks?", "604800");

    private final Draft draft;
    private final List<Line> servers = new ArrayList<>();
    private final List<Line> fallbacks = new ArrayList<>();
    private long minPoll = 5;
    private long maxPoll = 11;

    private TimesyncdSettings(Draft draft) {
        this.draft = draft;
    }

    static void translate(List<Line> lines, Draft draft) {
        SharedDifferences.noteHostClock(draft);
        TimesyncdSettings settings = new TimesyncdSettings(draft);
        lines.forEach(line -> draft.attempt(line, () -> settings.add(line)));
        settings.finish();
    }

    private void add(Line line) {
        switch (line.directive()) {
            case "NTP", "Servers" -> extend(servers, line);
            case "FallbackNTP" -> extend(fallbacks, line);
            case "RootDistanceMaxSec" -> ClockLimits.MAX_DISTANCE.set(line, seconds(line), draft);
            case "PollIntervalMinSec" -> minPoll = poll(line);
            case "PollIntervalMaxSec" -> maxPoll = poll(line);
            case "ConnectionRetrySec" -> draft.notNeeded(line, "gnomon asks all of its servers, each at its own pace");
            case "SaveIntervalSec" -> draft.notNeeded(line, "gnomon keeps the last known time in state-dir");
            default -> draft.lostSafely(line, "gnomon has no such setting");
        }
    }

    /** An empty assignment forgets those before it. */
    private static void extend(List<Line> list, Line line) {
        if (line.arguments().isEmpty()) {
            list.clear();
        } else {
            list.add(line);
        }
    }

    private void finish() {
        for (Line line : servers.isEmpty() ? fallbacks : servers) {
            line.arguments().forEach(host -> draft.source(line, entry(host)));
        }
        if (!servers.isEmpty()) {
            fallbacks.forEach(
                    line -> draft.notNeeded(line, "systemd-timesyncd does not use these while NTP= names any"));
        }
        draft.differs(
                draft.sources.isEmpty()
                        ? "The file names no server, and those that are built into systemd-timesyncd are not known here."
                                + " \"timedatectl show-timesync\" lists them; put them in sources."
                        : "systemd-timesyncd follows the first server that answers. gnomon asks all, and follows their majority.");
        draft.differs("Servers that systemd-networkd learns, as by DHCP, are not used unless source-dirs names"
                + " /run/gnomon/sources.d, where the hooks of gnomon's package write.");
        draft.setByDefault("listen", List.of(), "systemd-timesyncd is only a client.");
        draft.setByDefault(ClockLimits.MAX_DISTANCE.path, MAX_DISTANCE_SECONDS, "systemd-timesyncd's default.");
        draft.setByDefault(ClockLimits.MAX_STEP.path, Hocon.NULL, "systemd-timesyncd follows a change of any size.");
        SharedDifferences.noteSteps(draft);
        SharedDifferences.carryHoldover(draft);
        SharedDifferences.carryControlSocket(draft);
    }

    private Map<String, Object> entry(String host) {
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put("server", AddressLiteral.isAddress(host) && host.contains(":") ? "[" + host + "]" : host);
        entry.put("min-poll", minPoll);
        entry.put("max-poll", Math.max(minPoll, maxPoll));
        return entry;
    }

    /** systemd-timesyncd never asks more often than every 16 s. */
    private long poll(Line line) {
        double seconds = seconds(line).doubleValue();
        long poll = Math.clamp(Math.round(Math.log(seconds) / Math.log(2)), 4, SourceOptions.HIGHEST_POLL);
        if (Math.scalb(1.0, (int) poll) != seconds) {
            draft.changed(line, "the interval is " + (1L << poll) + " s, a power of two");
        }
        return poll;
    }

    /** A span such as "5", "500ms" or "34min 8s". */
    private static BigDecimal seconds(Line line) {
        String span = String.join(" ", line.arguments());
        if (span.equals("infinity")) {
            return BigDecimal.valueOf(Integer.MAX_VALUE);
        }
        Untranslatable refusal = new Untranslatable("\"" + span + "\" is not a span of time, such as 30 or 2min 8s");
        BigDecimal sum = BigDecimal.ZERO;
        int end = 0;
        for (MatchResult part : SPAN_PART.matcher(span).results().toList()) {
            String unit = UNITS.entrySet().stream()
                    .filter(known -> part.group(2).matches(known.getKey()))
                    .map(Map.Entry::getValue)
                    .findFirst()
                    .orElseThrow(() -> refusal);
            sum = sum.add(new BigDecimal(part.group(1)).multiply(new BigDecimal(unit)));
            end = part.end();
        }
        if (end == 0 || end < span.length()) {
            throw refusal;
        }
        return sum;
    }
}
