package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** A table of a TOML file. Reading a key takes it, so that those left over can be named. */
final class TomlSection {
    /** The parser takes hundreds of bytes of memory for each one of the file. */
    private static final int MAX_CHARACTERS = 128 << 10;

    /** Stands for the whole table in the report. */
    final Line line;

    private final TomlTable table;
    private final String prefix;
    private final Set<String> unread;

    private TomlSection(Line line, TomlTable table, String prefix) {
        this.line = line;
        this.table = table;
        this.prefix = prefix;
        unread = new LinkedHashSet<>(table.keySet());
    }

    /** Any failure is a {@link UserError}. */
    static TomlSection parse(Path file, String text) {
        if (text.length() > MAX_CHARACTERS) {
            throw new UserError(file + ": is larger than the limit of " + (MAX_CHARACTERS >> 10)
                    + " KiB for TOML. Leave long lists of networks to a firewall.");
        }
        TomlParseResult result;
        try {
            // A copy from a web page often has spaces that do not break.
            result = Toml.parse(text.replace('\u00a0', ' '));
        } catch (StackOverflowError | RuntimeException | AssertionError e) {
            throw new UserError(file + ": cannot be read as TOML. Check its brackets and quotes.", e);
        }
        if (result.hasErrors()) {
            TomlParseError error = result.errors().getFirst();
            throw new UserError(file + ":" + error.position().line() + ": is not TOML, so ntpd-rs would refuse it too: "
                    + error.getMessage() + ". Mend that line.");
        }
        if (result.isEmpty()) {
            throw Recognition.foreign(file);
        }
        return new TomlSection(new Line(file, 1, "", "", List.of()), result, "");
    }

    /** It shows no value, since some are secrets. */
    Line line(String key) {
        TomlPosition position = table.inputPositionOf(List.of(key));
        return new Line(line.file(), position == null ? line.number() : position.line(), prefix + key, "", List.of());
    }

    Optional<Object> take(String key) {
        unread.remove(key);
        return Optional.ofNullable(table.get(List.of(key)));
    }

    Optional<String> text(String key) {
        return take(key).map(value -> as(String.class, value, key, "text in quotes"));
    }

    String requiredText(String key) {
        return text(key).orElseThrow(() -> new Untranslatable(key + " is missing"));
    }

    Optional<Long> whole(String key) {
        return take(key).map(value -> as(Long.class, value, key, "a whole number"));
    }

    <T> Optional<List<T>> list(String key, Class<T> type) {
        return take(key)
                .map(value -> as(TomlArray.class, value, key, "a list").toList().stream()
                        .map(item -> as(type, item, key, "a list of another kind of value"))
                        .toList());
    }

    Optional<TomlSection> section(String key) {
        return take(key)
                .map(value ->
                        new TomlSection(line(key), as(TomlTable.class, value, key, "a table"), prefix + key + "."));
    }

    /** The tables that are each headed {@code [[key]]}. */
    List<TomlSection> sections(String key) {
        List<TomlSection> sections = new ArrayList<>();
        Object value = take(key).orElse(null);
        if (value != null) {
            String form = "written as [[" + key + "]]";
            TomlArray array = as(TomlArray.class, value, key, form);
            for (int index = 0; index < array.size(); index++) {
                TomlTable member = as(TomlTable.class, array.get(index), key, form);
                String place = Stream.of("address", "listen", "path")
                        .map(name -> member.get(name) instanceof String text ? " " + text : "")
                        .collect(Collectors.joining());
                Line heading = new Line(
                        line.file(), array.inputPositionOf(index).line(), "[[" + key + "]]" + place, "", List.of());
                sections.add(new TomlSection(heading, member, key + "."));
            }
        }
        return sections;
    }

    /** The keys that have not been read. */
    List<String> leftOver() {
        return List.copyOf(unread);
    }

    private static <T> T as(Class<T> type, Object value, String key, String wanted) {
        if (!type.isInstance(value)) {
            throw new Untranslatable(key + " must be " + wanted);
        }
        if (value instanceof String text && TextFile.isGarbled(text)) {
            throw new Untranslatable(key + " " + TextFile.NOT_UTF_8);
        }
        return type.cast(value);
    }
}
