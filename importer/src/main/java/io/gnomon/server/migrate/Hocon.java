package io.gnomon.server.migrate;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.ConfigUtil;
import io.gnomon.server.text.Printable;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Writes values as a person would: on one line, with only text in quotes. */
final class Hocon {
    /** Stands for null, which the maps of a draft cannot hold. */
    static final Object NULL = Optional.empty();

    private Hocon() {}

    static String of(Object value) {
        return switch (value) {
            case String text -> ConfigUtil.quoteString(text);
            case Optional<?> _ -> "null";
            case BigDecimal number -> number.stripTrailingZeros().toPlainString();
            case Collection<?> list ->
                list.stream().map(item -> of(requireNonNull(item))).collect(Collectors.joining(", ", "[", "]"));
            case Map<?, ?> object ->
                object.entrySet().stream()
                        .map(entry -> entry.getKey() + " = " + of(requireNonNull(entry.getValue())))
                        .collect(Collectors.joining(", ", "{ ", " }"));
            default -> value.toString();
        };
    }

    /** Nothing in the text can end the comment and be read as a setting. */
    static String comment(String text) {
        return "# " + Printable.line(text) + "\n";
    }
}
