package io.gnomon.server.settings;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * One place at which a setting is given a value.
 *
 * @param path the setting's full name; within a list entry, the entry's name has a mark that no other entry shares
 * @param place a file and a line, or a flag or a variable
 * @param value as written, without spaces, quotes and comments
 */
record Definition(String path, String place, String value, Effect effect) {
    private static final Pattern ENTRY_MARK = Pattern.compile("<[^>]*>");
    private static final int LONGEST_KEPT_IN_LIST = 256;

    /** What it does to the value before it. */
    enum Effect {
        REPLACES,
        REFERS_TO_ITSELF,
        /** It is written with +=. */
        APPENDS,
        /** It appends, as a later line of an {@link AppendRun}. */
        JOINS
    }

    /** The list holds an entry's text already, and a hash will do for comparing. */
    Definition {
        if (isInList(path) && value.length() > LONGEST_KEPT_IN_LIST) {
            value = "#" + value.hashCode();
        }
    }

    static boolean isInList(String path) {
        return path.contains("<");
    }

    /** The same for every entry of a list. */
    static String nameOf(String path) {
        return ENTRY_MARK.matcher(path).replaceAll("[]");
    }

    /** A warning for each value that a later definition throws away. */
    static void warnOfOverridden(List<Definition> inOrder, Consumer<String> warnings) {
        Map<String, Definition> inForce = new HashMap<>();
        for (Definition later : inOrder) {
            Definition earlier = inForce.put(later.path, later);
            if (earlier != null && later.discards(earlier)) {
                warnings.accept(later.describeLossOf(earlier));
            }
        }
    }

    Definition under(String prefix) {
        return new Definition(prefix + path, place, value, effect);
    }

    private boolean discards(Definition earlier) {
        return effect == Effect.REPLACES
                && !earlier.value.equals("[]")
                && (earlier.effect != Effect.REPLACES || !earlier.value.equals(value));
    }

    private String describeLossOf(Definition earlier) {
        String name = nameOf(path);
        String remedy = SettingsLayers.isList(path) && place.matches(".*:\\d+")
                ? "To add to the list, write \"" + name + " += ...\" instead; otherwise remove one of the two."
                : "Remove one of the two.";
        return place + ": " + name + ": replaces the value at " + earlier.place + ", which is lost. " + remedy;
    }
}
