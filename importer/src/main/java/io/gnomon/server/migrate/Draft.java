package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.SourceLine;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.SourceEntry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The translation so far: settings yet to be checked, and what is to be said of the original's lines. */
final class Draft {
    /** Lines that can narrow who is served, or bring in others that do. Losing one closes the server. */
    private static final Set<String> GUARDS = Set.of(
            "deny",
            "restrict",
            "unrestrict",
            "bindaddress",
            "binddevice",
            "port",
            "interface",
            "nic",
            "include",
            "includefile",
            "confdir");

    /** What became of a line, from worst to best. */
    enum Outcome {
        CLOSED(
                "NO ONE IS SERVED, because these may have kept clients out. Write them into access or listen, then restore access.allow:"),
        LOST("Not carried over:"),
        CHANGED("Carried over with a change:"),
        NOT_NEEDED("Not carried over, and not needed:");

        final String heading;

        Outcome(String heading) {
            this.heading = heading;
        }
    }

    /** A remark on one line. */
    record Note(Outcome outcome, Line line, String reason) {}

    /** Settings that stand or fall together, and the lines that they came from. */
    record Proposal(List<Line> lines, Map<String, Object> values) {}

    final LineReader files = new LineReader();
    final List<Proposal> settings = new ArrayList<>();
    final List<Proposal> sources = new ArrayList<>();
    final List<Proposal> broadcasts = new ArrayList<>();
    final Set<String> allow = new LinkedHashSet<>();
    final Set<String> deny = new LinkedHashSet<>();

    /** Whole sentences on what gnomon does otherwise, though no one line is the cause. */
    final Set<String> differences = new LinkedHashSet<>();

    private final Map<String, String> reasons = new HashMap<>();
    private final Set<Note> notes = new LinkedHashSet<>();
    private final Map<Line, Integer> order = new HashMap<>();

    /** Fixes the line's place among the notes. */
    void meet(Line line) {
        order.putIfAbsent(line, order.size());
    }

    void attempt(Line line, Runnable translation) {
        try {
            translation.run();
        } catch (Untranslatable e) {
            lost(line, e.reason());
        }
    }

    void attemptIfPresent(@Nullable Line line, Consumer<Line> translation) {
        if (line != null) {
            attempt(line, () -> translation.accept(line));
        }
    }

    /** For what the other daemon does when no line says otherwise. The reason, unless it is empty, becomes a comment. */
    void setByDefault(String path, Object value, String reason) {
        if (!has(path)) {
            set(List.of(), Map.of(path, value));
            reasons.put(path, reason);
        }
    }

    String reasonFor(String path) {
        return reasons.getOrDefault(path, "");
    }

    boolean has(String path) {
        return settings.stream().anyMatch(setting -> setting.values().containsKey(path));
    }

    void withdraw(String path, String reason) {
        for (Proposal setting : List.copyOf(settings)) {
            if (setting.values().containsKey(path)) {
                settings.remove(setting);
                setting.lines().forEach(line -> lost(line, reason));
            }
        }
    }

    void set(Line line, String path, Object value) {
        set(List.of(line), Map.of(path, value));
    }

    /** As in both daemons, the last word counts. */
    void set(List<Line> lines, Map<String, Object> values) {
        settings.removeIf(earlier -> earlier.values().keySet().equals(values.keySet()));
        settings.add(new Proposal(lines, new TreeMap<>(values)));
    }

    /** The entry may be changed until the draft is finished. */
    void source(Line line, Map<String, Object> entry) {
        sources.add(new Proposal(List.of(line), entry));
    }

    void addNetworkSource(Line line) {
        SourceLine source = SourceLine.of(line);
        source.differences().forEach(difference -> changed(line, difference));
        source(line, source.entry());
    }

    boolean hasSource(Predicate<Map<String, Object>> condition) {
        return sources.stream().map(Proposal::values).anyMatch(condition);
    }

    static boolean isOnNetwork(Map<String, Object> entry) {
        return SourceEntry.NETWORK_KINDS.stream().anyMatch(entry::containsKey);
    }

    static boolean isAuthenticated(Map<String, Object> entry) {
        return entry.containsKey("nts") || entry.containsKey("key");
    }

    void differs(String how) {
        differences.add(how);
    }

    void lost(Line line, String reason) {
        notes.add(new Note(GUARDS.contains(line.directive()) ? Outcome.CLOSED : Outcome.LOST, line, reason));
    }

    /**
     * The server's own reader did not take what these lines became.
     *
     * @param isGuard whether more clients would be served without it, whatever the lines
     */
    void refused(List<Line> lines, boolean isGuard, String reason) {
        if (lines.isEmpty()) {
            differs("A setting is left out: " + reason);
        }
        for (Line line : lines) {
            notes.add(new Note(
                    isGuard || GUARDS.contains(line.directive()) ? Outcome.CLOSED : Outcome.LOST, line, reason));
        }
    }

    /** For a line that may have kept clients out, though its directive is none of the usual guards. */
    void closes(Line line, String reason) {
        notes.add(new Note(Outcome.CLOSED, line, reason));
    }

    /** For a line that could only have let more clients in. */
    void lostSafely(Line line, String reason) {
        notes.add(new Note(Outcome.LOST, line, reason));
    }

    void changed(Line line, String how) {
        notes.add(new Note(Outcome.CHANGED, line, how));
    }

    void leftOut(Line line, Options options) {
        options.leftOut(Map.of()).forEach(remark -> changed(line, remark));
    }

    void notNeeded(Line line, String reason) {
        notes.add(new Note(Outcome.NOT_NEEDED, line, reason));
    }

    long clamp(Line line, String name, long value, long least, long most) {
        long clamped = Math.clamp(value, least, most);
        if (clamped != value) {
            changed(line, name + " is " + clamped + ", the nearest that gnomon takes");
        }
        return clamped;
    }

    /** The reasons for each line whose worst outcome this is, in the order of reading. */
    Map<Line, List<String>> notes(Outcome outcome) {
        Map<Line, Outcome> worst = new HashMap<>();
        notes.forEach(note ->
                worst.merge(note.line(), note.outcome(), (one, other) -> one.compareTo(other) < 0 ? one : other));
        return notes.stream()
                .filter(note -> note.outcome() == outcome && worst.get(note.line()) == outcome)
                .sorted(Comparator.comparing((Note note) -> order.getOrDefault(note.line(), 0))
                        .thenComparingInt(note -> note.line().number()))
                .collect(Collectors.groupingBy(
                        Note::line, LinkedHashMap::new, Collectors.mapping(Note::reason, Collectors.toList())));
    }
}
