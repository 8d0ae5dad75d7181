package io.gnomon.server.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Finds the name that was probably meant. */
public final class Spelling {
    /** Comparing takes time and memory in proportion to the length. */
    private static final int LONGEST_SLIP = 1000;

    private Spelling() {}

    /** Empty if none is near enough to be a slip. */
    public static Optional<String> nearest(String written, Collection<String> names) {
        return names.stream()
                .filter(_ -> written.length() <= LONGEST_SLIP)
                .sorted()
                .filter(name -> distance(written, name) <= Math.max(2, name.length() / 3))
                .min(Comparator.comparingInt(name -> distance(written, name)));
    }

    /** A suggestion if there is a near name, otherwise all of them. */
    public static String advice(String written, Collection<String> names) {
        return nearest(written, names)
                .map(name -> "Did you mean \"" + name + "\"?")
                .orElseGet(() -> "Use one of: " + String.join(", ", new TreeSet<>(names)) + ".");
    }

    private static int distance(String written, String name) {
        return new DamerauLevenshteinDistance().apply(letters(written), letters(name));
    }

    private static String letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[-_ ]", "");
    }
}
