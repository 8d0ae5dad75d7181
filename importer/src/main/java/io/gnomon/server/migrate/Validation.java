package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.migrate.Draft.Proposal;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.UserError;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Collectors;

/** Keeps those of a draft's settings that the server's own reader accepts, so that the result passes the check. */
final class Validation {
    private static final String ORIGIN = "import";

    private final SettingsCheck check = ServiceLoader.load(SettingsCheck.class, SettingsCheck.class.getClassLoader())
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("The importer needs gnomon's own jar on the class path."));
    private final Draft draft;
    private final Map<String, Object> accepted = new LinkedHashMap<>();

    private Validation(Draft draft) {
        this.draft = draft;
    }

    static Map<String, Object> accept(Draft draft) {
        Validation validation = new Validation(draft);
        boolean hasLostTrust = false;
        for (Proposal setting : draft.settings) {
            String shown = setting.values().entrySet().stream()
                    .map(entry -> entry.getKey() + " = " + Hocon.of(entry.getValue()))
                    .collect(Collectors.joining(", "));
            if (!validation.offer(setting.lines(), setting.values(), shown)) {
                hasLostTrust |= setting.values().containsKey("nts.trust");
            }
        }
        // A lock is refused until the source that it names is there.
        List<Proposal> sources = draft.sources.stream()
                .sorted(Comparator.comparing(source -> source.values().containsKey("lock")))
                .toList();
        for (Proposal source : sources) {
            if (hasLostTrust && source.values().containsKey("nts")) {
                draft.lost(
                        source.lines().getFirst(),
                        "without its list of authorities, others would be trusted to vouch for it");
            } else {
                validation.append("sources", source);
            }
        }
        draft.broadcasts.forEach(broadcast -> validation.append("broadcast", broadcast));
        return validation.accepted;
    }

    private void append(String path, Proposal entry) {
        List<Object> list = new ArrayList<>((List<?>) accepted.getOrDefault(path, List.of()));
        if (list.contains(entry.values())) {
            return;
        }
        if (list.size() == SourceEntry.MAX_SOURCES) {
            // Each trial reads all the settings, which for thousands of lines would take minutes.
            draft.refused(entry.lines(), false, "the limit is " + SourceEntry.MAX_SOURCES + " sources");
        } else {
            list.add(entry.values());
            offer(entry.lines(), Map.of(path, list), Hocon.of(entry.values()) + " to " + path);
        }
    }

    private boolean offer(List<Line> lines, Map<String, Object> values, String shown) {
        Map<String, Object> trial = new LinkedHashMap<>(accepted);
        trial.putAll(values);
        List<SettingsLayers.Assignment> assignments = trial.entrySet().stream()
                .map(entry -> new SettingsLayers.Assignment(ORIGIN, entry.getKey(), asFlag(entry.getValue())))
                .toList();
        try {
            check.accept(new SettingsLayers(null, Map.of(), assignments));
        } catch (UserError e) {
            String problem =
                    String.valueOf(e.getMessage()).replaceFirst("^\\S+: ", "").replaceFirst("\\.$", "");
            draft.refused(lines, values.containsKey("listen"), problem + ". Once that is mended, add " + shown);
            return false;
        }
        accepted.putAll(values);
        return true;
    }

    private static String asFlag(Object value) {
        return switch (value) {
            case String text -> text;
            case List<?> list
            when !list.isEmpty() && list.getFirst() instanceof Number ->
                list.stream().map(String::valueOf).collect(Collectors.joining(","));
            default -> Hocon.of(value);
        };
    }
}
