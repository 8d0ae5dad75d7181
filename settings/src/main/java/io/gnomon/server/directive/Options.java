package io.gnomon.server.directive;

import io.gnomon.core.Internal;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The options at the end of a line. Reading one takes it, so that those left over can be named. */
@Internal
public final class Options {
    private final Map<String, String> given = new LinkedHashMap<>();

    /** @param valued the options that take a word as their value, separated by spaces; any option may take a number */
    public Options(Line line, int first, String valued) {
        List<String> takeWord = List.of(valued.split(" ", -1));
        List<String> words = line.arguments();
        int index = first;
        while (index < words.size()) {
            String name = words.get(index++).toLowerCase(Locale.ROOT);
            boolean hasValue = takeWord.contains(name)
                    || (index < words.size() && words.get(index).matches("[-+.]?[.\\d].*"));
            given.put(name, hasValue ? line.argument(index++) : "");
        }
    }

    public void addAll(Options later) {
        given.putAll(later.given);
    }

    public boolean flag(String name) {
        return given.remove(name) != null;
    }

    /** Takes an option that is given as zero, where that is the same as leaving it out. */
    public void dropIfZero(String name) {
        if (given.getOrDefault(name, "").matches("[-+]?0*\\.?0+|0\\.")) {
            given.remove(name);
        }
    }

    public Optional<String> word(String name) {
        return Optional.ofNullable(given.remove(name));
    }

    public Optional<Long> whole(String name) {
        return word(name).map(value -> Line.whole(required(name, value)));
    }

    public Optional<BigDecimal> decimal(String name) {
        return word(name).map(value -> Line.decimal(required(name, value)));
    }

    /**
     * A remark on each option that has not been read.
     *
     * @param consequences what follows from leaving an option out, by a pattern of options
     */
    public List<String> leftOut(Map<String, String> consequences) {
        Map<String, List<String>> byConsequence = new LinkedHashMap<>();
        given.forEach((name, value) -> {
            String consequence = consequences.entrySet().stream()
                    .filter(entry -> name.matches(entry.getKey()))
                    .map(entry -> "; " + entry.getValue())
                    .findFirst()
                    .orElse("");
            byConsequence.computeIfAbsent(consequence, _ -> new ArrayList<>()).add((name + " " + value).strip());
        });
        return byConsequence.entrySet().stream()
                .map(group -> "left out: " + String.join(", ", group.getValue()) + group.getKey())
                .toList();
    }

    private static String required(String name, String value) {
        if (value.isEmpty()) {
            throw new Untranslatable(name + " needs a number");
        }
        return value;
    }
}
