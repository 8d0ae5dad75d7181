package io.gnomon.server.migrate;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.migrate.Draft.Outcome;
import io.gnomon.server.text.Printable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.commons.text.WordUtils;

/** Writes a finished draft out: as a settings file, and as a summary for the terminal. Both name every difference. */
final class Report {
    private static final int COMMENT_WIDTH = 114;

    private static final String HOST_CLOCK = """

            # Makes the host's own clock follow. It needs CAP_SYS_TIME, and the old daemon must be stopped first.
            # clock.steer-system-clock = true
            """;

    private final Path file;
    private final Dialect dialect;
    private final Draft draft;

    Report(Path file, Dialect dialect, Draft draft) {
        this.file = file;
        this.dialect = dialect;
        this.draft = draft;
    }

    String text(Map<String, Object> accepted) {
        StringBuilder text = new StringBuilder(Hocon.comment(origin()));
        text.append("#\n").append(Hocon.comment(differencesHeading()));
        for (String difference : draft.differences) {
            WordUtils.wrap("- " + difference, COMMENT_WIDTH, "\n  ", false)
                    .lines()
                    .forEach(line -> text.append(Hocon.comment("  " + line)));
        }
        for (Outcome outcome : Outcome.values()) {
            List<String> notes = notes(outcome);
            text.append(notes.isEmpty() ? "" : "#\n");
            notes.forEach(line -> text.append(Hocon.comment(line)));
        }
        text.append('\n');
        accepted.entrySet().stream()
                .sorted(Comparator.comparing((Map.Entry<String, Object> entry) ->
                                !entry.getKey().startsWith("source"))
                        .thenComparing(Map.Entry::getKey, Comparator.comparing(key -> key.replace('-', '~'))))
                .forEach(entry -> text.append(setting(entry.getKey(), entry.getValue())));
        return text.append(access(List.of().equals(accepted.get("listen"))))
                .append(HOST_CLOCK)
                .toString();
    }

    String summary(Map<String, Object> accepted) {
        List<String> lines = new ArrayList<>(List.of(origin(), "", differencesHeading()));
        draft.differences.forEach(difference -> lines.add("  - " + difference));
        for (Outcome outcome : List.of(Outcome.CLOSED, Outcome.LOST, Outcome.CHANGED)) {
            List<String> notes = notes(outcome);
            lines.addAll(notes.isEmpty() ? List.of() : List.of(""));
            lines.addAll(notes);
        }
        int closing = draft.notes(Outcome.CLOSED).size();
        lines.add("");
        lines.add("Lines not carried over: "
                + (closing + draft.notes(Outcome.LOST).size()) + "; changed: "
                + draft.notes(Outcome.CHANGED).size() + "; not needed: "
                + draft.notes(Outcome.NOT_NEEDED).size()
                + ". The comments at the top name each.");
        if (!accepted.containsKey("sources") && !accepted.containsKey("source-dirs")) {
            lines.add("No source was carried over.");
        }
        if (closing > 0) {
            lines.add(
                    "These settings serve no one, because a line that may have kept clients out was not carried over.");
        } else if (draft.allow.isEmpty()) {
            lines.add("These settings serve no one: access.allow is empty.");
        }
        return lines.stream().map(Printable::line).collect(Collectors.joining("\n"));
    }

    private String origin() {
        return "Translated from " + file + ", as " + dialect.daemon()
                + " reads it. Its command-line options were not seen.";
    }

    private String differencesHeading() {
        return "How gnomon will behave differently from " + dialect.daemon() + ":";
    }

    /** The heading, and then each line of the original with its remarks. Empty if no line had this outcome. */
    private List<String> notes(Outcome outcome) {
        List<String> text = new ArrayList<>();
        draft.notes(outcome).forEach((line, remarks) -> {
            text.add("  " + (line.file().equals(file) ? "line " + line.number() : line.place()) + ": " + line.text());
            remarks.forEach(remark -> text.add("      " + remark));
        });
        if (!text.isEmpty()) {
            text.addFirst(outcome.heading);
        }
        return text;
    }

    private String setting(String path, Object value) {
        if (value instanceof List<?> list && list.stream().anyMatch(Map.class::isInstance)) {
            return list.stream()
                    .map(entry -> "  " + Hocon.of(requireNonNull(entry)) + "\n")
                    .collect(Collectors.joining("", path + " = [\n", "]\n"));
        }
        String reason = draft.reasonFor(path);
        return (reason.isEmpty() ? "" : Hocon.comment(reason)) + path + " = " + Hocon.of(value) + "\n";
    }

    private String access(boolean hasNoListener) {
        String allow = "access.allow = " + Hocon.of(draft.allow);
        String opening;
        if (!draft.notes(Outcome.CLOSED).isEmpty()) {
            opening = "access.allow = []\n" + Hocon.comment(allow);
        } else if (draft.allow.isEmpty()) {
            opening = "# No client is allowed. Name the networks to serve, such as \"192.0.2.0/24\""
                    + (hasNoListener ? ", and put an address in listen.\n" : ".\n") + allow + "\n";
        } else {
            opening = allow + "\n";
        }
        return "\n" + opening + "access.deny = " + Hocon.of(draft.deny) + "\n";
    }
}
