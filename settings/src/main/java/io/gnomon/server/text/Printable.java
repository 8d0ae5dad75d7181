package io.gnomon.server.text;

import io.gnomon.core.Internal;
import java.io.IOException;
import java.io.Writer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Keeps text from a file, a device or the network from steering a terminal. A control character, or an invisible one such
 * as a change of direction, is written as its escape in JSON and HOCON, so output in those keeps its meaning.
 */
@Internal
public final class Printable {
    private static final Pattern UNPRINTABLE = Pattern.compile("(?!\r\n)[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}&&[^\n\t]]");
    private static final Pattern LAYOUT = Pattern.compile("[\r\n\t]");

    private Printable() {}

    /** For text that must not forge a line of its own either. */
    public static String line(String text) {
        return lines(LAYOUT.matcher(text).replaceAll(" "));
    }

    /** Keeps line ends and tabs. */
    public static String lines(String text) {
        return UNPRINTABLE.matcher(text).replaceAll(match -> Matcher.quoteReplacement(escaped(match.group())));
    }

    /** Passes all that is written through {@link #lines}. */
    public static Writer writer(Writer out) {
        return new Writer() {
            @Override
            public void write(char[] characters, int start, int length) throws IOException {
                out.write(lines(new String(characters, start, length)));
            }

            @Override
            public void flush() throws IOException {
                out.flush();
            }

            @Override
            public void close() throws IOException {
                out.close();
            }
        };
    }

    private static String escaped(String character) {
        return character.chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining());
    }
}
