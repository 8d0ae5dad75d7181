package io.gnomon.server.directive;

import io.gnomon.core.Internal;
import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One directive with its arguments. */
@Internal
public record Line(Path file, int number, String text, String directive, List<String> arguments) {
    /** Enough to name every key. A longer line is kept only to one word past this, and cannot be used. */
    public static final int MAX_WORDS = 70_000;

    private static final Pattern COMMENT = Pattern.compile("[!;%]");
    private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|(#.*)|([^\\s\\h#]+)");
    private static final Pattern NUMBER =
            Pattern.compile("[-+]?(\\d{1,12}(\\.\\d{0,18})?|\\.\\d{1,18})([eE][-+]?\\d{1,2})?");

    /** Every line of a file's text but the blank ones and the comments, each parsed only when it is asked for. */
    public static Stream<Line> parseAll(Path file, String text) {
        AtomicInteger number = new AtomicInteger();
        return text.lines()
                .map(line -> parse(file, number.incrementAndGet(), line))
                .<Line>mapMulti(Optional::ifPresent);
    }

    /** Empty for a blank line or a comment. */
    private static Optional<Line> parse(Path file, int number, String text) {
        List<String> words = WORD.matcher(text)
                .results()
                .filter(match -> match.group(2) == null)
                .map(match -> Objects.requireNonNullElse(match.group(1), match.group()))
                .limit(MAX_WORDS + 1)
                .toList();
        if (words.isEmpty() || COMMENT.matcher(words.getFirst()).lookingAt()) {
            return Optional.empty();
        }
        String directive = words.getFirst().toLowerCase(Locale.ROOT);
        // Autokey's line may hold a password.
        String shown = directive.equals("crypto") ? "crypto ..." : String.join(" ", words);
        return Optional.of(new Line(file, number, shown, directive, words.subList(1, words.size())));
    }

    public String place() {
        return file + ":" + number;
    }

    public boolean isTooLong() {
        return arguments.size() >= MAX_WORDS;
    }

    /** Whether the word is among the arguments, in any case. */
    public boolean has(String word) {
        return arguments.stream().anyMatch(word::equalsIgnoreCase);
    }

    public String argument(int index) {
        if (index >= arguments.size()) {
            throw new Untranslatable("an argument is missing");
        }
        return arguments.get(index);
    }

    /** A relative path starts at this file's folder. */
    public Path path(String word) {
        try {
            return file.toAbsolutePath().resolveSibling(word).normalize();
        } catch (InvalidPathException e) {
            throw new Untranslatable("\"" + word + "\" is not a path");
        }
    }

    public static BigDecimal decimal(String word) {
        if (!NUMBER.matcher(word).matches()) {
            throw new Untranslatable("\"" + word + "\" is not a number");
        }
        return new BigDecimal(word);
    }

    public static long whole(String word) {
        if (!word.matches("[-+]?\\d{1,12}")) {
            throw new Untranslatable("\"" + word + "\" is not a whole number");
        }
        return Long.parseLong(word);
    }
}
