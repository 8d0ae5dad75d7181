package io.gnomon.server.settings;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigList;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigOrigin;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import com.typesafe.config.ConfigValueType;
import io.gnomon.core.Internal;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One setting or list entry. Each conversion throws a {@link UserError} with the file, the line and the remedy. */
public final class Value {
    private final String name;
    private final @Nullable ConfigValue value;
    private final ConfigOrigin origin;

    private Value(String name, @Nullable ConfigValue value, ConfigOrigin parent) {
        this.name = name;
        this.value = value == null || value.valueType() == ConfigValueType.NULL ? null : value;
        this.origin = value == null ? parent : value.origin();
    }

    static Value root(ConfigObject object) {
        return new Value("", object, object.origin());
    }

    /** An object of text, numbers and booleans that was read from a line of a file in some other syntax. */
    @Internal
    public static Value of(Map<String, Object> members, Path file, int line) {
        Map<String, String> texts = new TreeMap<>();
        members.forEach((key, member) ->
                texts.put(key, member instanceof BigDecimal number ? number.toPlainString() : member.toString()));
        return root(ConfigValueFactory.fromMap(texts, file + ":" + line));
    }

    /** A member of this object, which need not be set. A dot in the key goes down a level. */
    public Value get(String key) {
        int dot = key.indexOf('.');
        return dot < 0 ? member(key) : member(key.substring(0, dot)).get(key.substring(dot + 1));
    }

    /** Neither absent nor null. */
    public boolean isSet() {
        return value != null;
    }

    /** Written by the user, rather than taken from the defaults. */
    public boolean isExplicit() {
        return value != null && origin.resource() == null;
    }

    /** As maps, lists, text, numbers and booleans, for comparing one reading with another. */
    @Internal
    public @Nullable Object unwrapped() {
        return value == null ? null : value.unwrapped();
    }

    public boolean isObject() {
        return value instanceof ConfigObject;
    }

    public <T> T orElse(T fallback, Function<Value, T> read) {
        return isSet() ? read.apply(this) : fallback;
    }

    public <T> @Nullable T orNull(Function<Value, T> read) {
        return isSet() ? read.apply(this) : null;
    }

    /** Refuses any other key, and suggests the nearest. For list entries: reference.conf covers the rest. */
    public Value allowOnly(Collection<String> known) {
        for (String key : keys()) {
            if (!known.contains(key)) {
                throw member(key).error("there is no such setting. " + Spelling.advice(key, known));
            }
        }
        return this;
    }

    /** The entries of a list. A single value counts as a list of one, and no value as an empty list. */
    public List<Value> list() {
        if (value instanceof ConfigList list) {
            List<ConfigValue> entries = flattened(list).toList();
            return IntStream.range(0, entries.size())
                    .mapToObj(index -> new Value(name + "[" + index + "]", entries.get(index), origin))
                    .toList();
        }
        return value == null ? List.of() : List.of(this);
    }

    /** Adding several entries with += makes a list within the list. */
    private static Stream<ConfigValue> flattened(ConfigValue value) {
        return value instanceof ConfigList list ? list.stream().flatMap(Value::flattened) : Stream.of(value);
    }

    public <T> List<T> list(Function<Value, T> read) {
        return list().stream().map(read).toList();
    }

    public String text() {
        if (value == null) {
            throw error("needs a value");
        }
        if (value instanceof ConfigObject || value instanceof ConfigList) {
            throw error("must be a single value, not " + (isObject() ? "an object" : "a list"));
        }
        return value.unwrapped().toString().strip();
    }

    /** The parser's {@link IllegalArgumentException} becomes the error. */
    public <T> T parsed(Function<String, T> parser) {
        try {
            return parser.apply(text());
        } catch (IllegalArgumentException e) {
            throw new UserError(describe(String.valueOf(e.getMessage())), e);
        }
    }

    public boolean bool() {
        return switch (text().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw mustBe("true or false");
        };
    }

    public int integer(int least, int most) {
        return (int) whole(least, most);
    }

    public long whole(long least, long most) {
        if (!text().matches("[-+]?[0-9]{1,18}") || Long.parseLong(text()) < least || Long.parseLong(text()) > most) {
            throw mustBe("a whole number from " + least + " to " + most);
        }
        return Long.parseLong(text());
    }

    public double number(double least, double most) {
        Matcher quantity = Durations.QUANTITY.matcher(text());
        double number = quantity.matches() && quantity.group(2).isEmpty() ? Double.parseDouble(text()) : Double.NaN;
        if (Double.isNaN(number) || number < least || number > most) {
            throw mustBe("a number from " + plain(least) + " to " + plain(most));
        }
        return number;
    }

    /** A duration, to the nanosecond. A bare number is seconds. */
    public long nanos(double leastSeconds, double mostSeconds) {
        return parsed(text -> Durations.parseNanos(text, leastSeconds, mostSeconds));
    }

    public int bytes(int least, int most) {
        long bytes;
        try {
            bytes = ConfigValueFactory.fromAnyRef(text()).atKey("size").getBytes("size");
        } catch (ConfigException e) {
            bytes = -1;
        }
        if (bytes < least || bytes > most) {
            throw mustBe("a size from " + (least >> 10) + " KiB to " + (most >> 20) + " MiB");
        }
        return (int) bytes;
    }

    /** Returns the word in lower case. */
    public String oneOf(String... words) {
        String word = text().toLowerCase(Locale.ROOT);
        if (!List.of(words).contains(word)) {
            throw error("cannot be \"" + text() + "\". " + Spelling.advice(word, List.of(words)));
        }
        return word;
    }

    /** A relative path starts at the folder of the file that names it. */
    public Path path() {
        if (text().isEmpty()) {
            throw error("needs a path");
        }
        // The name of a flag or a variable has no folder, so the path then starts at the working one. So it does in a
        // pipe.
        String file = file().matches("/dev/stdin|/(dev|proc/\\w+)/fd/\\d+") ? "pipe" : file();
        return parsed(
                text -> Path.of(file).resolveSibling(text).toAbsolutePath().normalize());
    }

    public UserError error(String problem) {
        return new UserError(describe(problem));
    }

    /** Puts the file, the line and the setting before a remark. */
    public String describe(String remark) {
        String line = origin.lineNumber() > 0 ? ":" + origin.lineNumber() : "";
        String place = origin.resource() == null ? file() + line + ": " : "";
        return place + (name.isEmpty() ? "" : name + ": ") + remark;
    }

    /** Of a value that is merged from several files, the first. */
    private String file() {
        return origin.withLineNumber(-1).description().replaceFirst("^merge of (.*?)(: [0-9-]+)?,.*", "$1");
    }

    Set<String> keys() {
        return new TreeSet<>(object().keySet());
    }

    Value member(String key) {
        return new Value(name.isEmpty() ? key : name + "." + key, object().get(key), origin);
    }

    private Map<String, ConfigValue> object() {
        if (value != null && !(value instanceof ConfigObject)) {
            throw error("must be an object, written { name = value }");
        }
        return value instanceof ConfigObject object ? object : Map.of();
    }

    private UserError mustBe(String what) {
        return error("must be " + what + ", not \"" + text() + "\"");
    }

    static String plain(double number) {
        return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
}
