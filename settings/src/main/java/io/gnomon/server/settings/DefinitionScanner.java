package io.gnomon.server.settings;

import io.gnomon.server.settings.Definition.Effect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Follows the structure of a HOCON file before the library parses it. It finds where each setting is defined, since the
 * library keeps no trace of a definition that lost, and it refuses the shapes on which the library would spend minutes or
 * its stack. Whether the text is valid is for the library to say.
 */
final class DefinitionScanner {
    /** An unclosed quote or substitution still makes one token, or each would be searched to its end again. */
    private static final Pattern TOKEN = Pattern.compile(
            "(?:#|//)[^\n]*+|\"\"\"(?s:.*?)\"{3,}|\"(?:[^\"\\\\\n]++|\\\\.)*+\"?|\\$\\{[^}\n]*+}?|\\+=|[\n{}\\[\\],:=]"
                    + "|(?:[^\\s\\h\"#$+{}\\[\\],:=/]++|/(?!/))++|[$+]");

    private static final Set<String> VALUE_ENDS = Set.of("\n", ",", "}", "]", "");
    private static final Set<String> KEY_ENDS = Set.of("=", ":", "+=", "{", "\n", "");

    // No valid setting comes near any of these.
    private static final int MAX_DEPTH = 32;
    private static final int MAX_NAME_LENGTH = 256;
    private static final int MAX_NAMES = 1000;
    private static final int MAX_WORDS_IN_VALUE = 1000;

    private final String file;
    private final String text;
    private final Matcher tokens;
    private final List<Definition> definitions = new ArrayList<>();
    private final List<Include> includes = new ArrayList<>();
    private final List<AppendRun> runs = new ArrayList<>();
    private final Set<String> names = new HashSet<>();

    /** Empty at the end of the text. */
    private String token = "";

    private int tokenStart;
    private int previousEnd;
    private int line = 1;
    private int depth;

    /** The run that the next member may join. */
    private @Nullable AppendRun run;

    /** @param position how many of the file's own definitions come before it */
    private record Include(int position, String prefix) {}

    DefinitionScanner(Path file, String text) {
        this.file = file.toString();
        this.text = text;
        tokens = TOKEN.matcher(text);
        advance();
        skipLineEnds();
        if (token.equals("{")) {
            advance();
        }
        members("");
    }

    /** What the library is to parse: the same settings, on the same lines. */
    String textWithAppendsJoined() {
        return AppendRun.join(text, runs);
    }

    /** @param included the definitions that each include brought in, in the order of the text */
    List<Definition> definitionsWith(List<List<Definition>> included) {
        List<Definition> all = new ArrayList<>();
        int copied = 0;
        for (int index = 0; index < Math.min(includes.size(), included.size()); index++) {
            Include include = includes.get(index);
            all.addAll(definitions.subList(copied, include.position()));
            copied = include.position();
            included.get(index).forEach(definition -> all.add(definition.under(include.prefix())));
        }
        all.addAll(definitions.subList(copied, definitions.size()));
        return all;
    }

    /** Up to and including an object's closing brace. Returns the members as written. */
    private String members(String prefix) {
        StringBuilder written = new StringBuilder();
        run = null;
        while (!token.isEmpty() && !token.equals("}")) {
            if (VALUE_ENDS.contains(token)) {
                run = advance().equals("]") ? null : run;
            } else if (token.equals("include")) {
                include(prefix);
            } else {
                written.append(member(prefix)).append(',');
            }
        }
        advance();
        return written.toString();
    }

    private void include(String prefix) {
        while (!token.isEmpty() && !token.startsWith("\"")) {
            advance();
        }
        while (!VALUE_ENDS.contains(token)) {
            advance();
        }
        includes.add(new Include(definitions.size(), prefix));
        run = null;
    }

    private String member(String prefix) {
        String place = file + ":" + line;
        int start = tokenStart;
        String key = key(prefix);
        String keyAsWritten = text.substring(start, Math.max(start, previousEnd));
        skipLineEnds();
        boolean isOnOneLine = place.endsWith(":" + line);
        boolean appends = !token.equals("{") && advance().equals("+=");
        int operatorEnd = previousEnd;
        skipLineEnds();
        String path = prefix + key;
        boolean isList = appends || SettingsLayers.isList(path);
        // Objects merge, so only their members can be lost. In place of a list, an object is a list of one.
        boolean merges = token.equals("{") && !isList;
        int valueStart = tokenStart;
        AppendRun earlier = run;
        String value = value(isList ? entryOf(path) : path);
        run = null;
        if (appends && isOnOneLine && previousEnd > valueStart && !Definition.isInList(path)) {
            run = earlier != null && earlier.isOf(keyAsWritten) ? earlier : newRun(keyAsWritten);
            run.add(new AppendRun.Append(start, operatorEnd, valueStart, previousEnd));
        }
        if (!merges) {
            definitions.add(new Definition(path, place, value, effect(path, value, appends, earlier)));
        }
        return key + "=" + value;
    }

    private Effect effect(String path, String value, boolean appends, @Nullable AppendRun earlier) {
        if (run != null && run.equals(earlier)) {
            return Effect.JOINS;
        }
        if (appends) {
            return Effect.APPENDS;
        }
        return value.replace("${?", "${").contains("${" + path + "}") ? Effect.REFERS_TO_ITSELF : Effect.REPLACES;
    }

    private AppendRun newRun(String key) {
        runs.add(new AppendRun(key));
        return runs.getLast();
    }

    private String key(String prefix) {
        StringBuilder key = new StringBuilder();
        while (!KEY_ENDS.contains(token)) {
            key.append(advance().replace("\"", "").strip());
        }
        if (prefix.length() + key.length() > MAX_NAME_LENGTH) {
            throw refusal("is nested too deeply, or has a name longer than any setting's. Check its brackets.");
        }
        names.add(Definition.nameOf(prefix + key));
        if (names.size() > MAX_NAMES) {
            throw refusal("names more than " + MAX_NAMES + " different settings. Check that it is the right file.");
        }
        return key.toString();
    }

    private String value(String path) {
        if (++depth > MAX_DEPTH) {
            throw refusal("is nested too deeply. Check its brackets.");
        }
        StringBuilder written = new StringBuilder();
        int words = 0;
        while (!VALUE_ENDS.contains(token)) {
            String part = advance();
            if (!part.equals("[") && ++words > MAX_WORDS_IN_VALUE) {
                throw refusal("has more than " + MAX_WORDS_IN_VALUE
                        + " words in one value. Put commas between the entries of a list.");
            }
            written.append(
                    switch (part) {
                        case "{" -> "{" + members(path + ".") + "}";
                        case "[" -> "[" + entries(path.replaceFirst("<[^>]*>$", "")) + "]";
                        default -> part.replace("\"", "");
                    });
        }
        depth--;
        return written.toString();
    }

    private String entries(String path) {
        List<String> written = new ArrayList<>();
        while (!token.isEmpty() && !token.equals("]")) {
            if (VALUE_ENDS.contains(token)) {
                advance();
            } else {
                written.add(value(entryOf(path)));
            }
        }
        advance();
        return String.join(",", written);
    }

    /** Names the entry that begins at the current token. */
    private String entryOf(String path) {
        return path + "<" + System.identityHashCode(this) + " " + tokenStart + ">";
    }

    private void skipLineEnds() {
        while (token.equals("\n")) {
            advance();
        }
    }

    /** Returns the token that it leaves. */
    private String advance() {
        String left = token;
        line += (int) left.chars().filter(character -> character == '\n').count();
        previousEnd = tokenStart + left.length();
        do {
            token = tokens.find() ? tokens.group() : "";
        } while (token.startsWith("#") || token.startsWith("//"));
        tokenStart = token.isEmpty() ? text.length() : tokens.start();
        if (TextFile.isGarbled(token)) {
            throw refusal(TextFile.NOT_UTF_8);
        }
        return left;
    }

    private UserError refusal(String problem) {
        return new UserError(file + ":" + line + ": " + problem);
    }
}
