package io.gnomon.server.admin;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.Value;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts the differences between two readings of the settings into words. */
@Internal
public final class SettingsChanges {
    private static final int MAX_LISTED_ENTRIES = 20;

    private static final int MAX_BRIEF_LENGTH = 1000;

    private SettingsChanges() {}

    /** Every setting's value. A long one is cut, and ends in a checksum of the whole, so that any change still shows. */
    public static Map<String, String> inBrief(Value root) {
        Map<String, String> values = new TreeMap<>();
        for (String name : SettingsLayers.names()) {
            String text = render(root.get(name).unwrapped());
            values.put(
                    name,
                    text.length() <= MAX_BRIEF_LENGTH
                            ? text
                            : text.substring(0, MAX_BRIEF_LENGTH) + "... (checksum "
                                    + UUID.nameUUIDFromBytes(text.getBytes(StandardCharsets.UTF_8)) + ")");
        }
        return values;
    }

    /** One line for each changed setting, and for each entry that a list has lost or gained. */
    public static List<String> between(Value before, Value after) {
        List<String> lines = new ArrayList<>();
        for (String name : SettingsLayers.names()) {
            Object old = before.get(name).unwrapped();
            Object now = after.get(name).unwrapped();
            if (old instanceof List || now instanceof List) {
                List<String> oldEntries = before.get(name).list(entry -> render(entry.unwrapped()));
                List<String> newEntries = after.get(name).list(entry -> render(entry.unwrapped()));
                lines.addAll(onlyIn(oldEntries, newEntries, name + ": removed "));
                lines.addAll(onlyIn(newEntries, oldEntries, name + ": added "));
            } else if (!render(old).equals(render(now))) {
                lines.add(name + ": was " + render(old) + ", is now " + render(now));
            }
        }
        return lines;
    }

    private static List<String> onlyIn(List<String> entries, List<String> others, String prefix) {
        Set<String> excluded = new HashSet<>(others);
        List<String> lines = entries.stream()
                .filter(entry -> !excluded.contains(entry))
                .map(entry -> prefix + entry)
                .toList();
        return lines.size() > MAX_LISTED_ENTRIES ? List.of(prefix + lines.size() + " entries") : lines;
    }

    private static String render(@Nullable Object value) {
        return switch (value) {
            case null -> "null";
            case Map<?, ?> object ->
                object.entrySet().stream()
                        .map(member -> member.getKey() + " = " + render(member.getValue()))
                        .sorted()
                        .collect(Collectors.joining(", ", "{ ", " }"));
            case List<?> list -> list.stream().map(SettingsChanges::render).collect(Collectors.joining(", ", "[", "]"));
            default -> value.toString();
        };
    }
}
