package io.gnomon.server.audit;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.commons.text.StringTokenizer;
import org.apache.commons.text.matcher.StringMatcher;
import org.apache.commons.text.matcher.StringMatcherFactory;

/**
 * The cells of the audit log. It is RFC 4180's CSV, except that no cell spans lines. So each line is split alone, and a
 * quote that a crash left open cannot swallow the rows after it, as it would in a general CSV reader.
 */
final class Csv {
    /** In the last cell of every row, where it also shows that the row is whole. */
    static final int FORMAT = 1;

    private static final DateTimeFormatter TIME =
            new DateTimeFormatterBuilder().appendInstant(6).toFormatter(Locale.ROOT);
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

    /** What a spreadsheet would take for a formula, a number, a date or a truth value; and the mark against that. */
    private static final Pattern NEEDS_MARK = Pattern.compile(
            "[=+\\-@'\"].*|[\\d.,/ %$()-]*\\d[\\d.,/ %$()-]*(e[-+]?\\d+)?|\\d+:[\\d:]*|true|false",
            Pattern.CASE_INSENSITIVE);

    private static final StringMatcher SPACE = StringMatcherFactory.INSTANCE.charSetMatcher(" \t\u00a0");

    private Csv() {}

    static String row(Object... cells) {
        StringBuilder line = new StringBuilder();
        for (Object cell : cells) {
            line.append(cell).append(',');
        }
        return line.append(FORMAT).append('\n').toString();
    }

    static String time(Instant time) {
        return TIME.format(time);
    }

    /** To the nanosecond; empty for NaN. */
    static String seconds(double seconds) {
        return decimal(seconds, 9, RoundingMode.HALF_EVEN);
    }

    static String decimal(double value, int places, RoundingMode rounding) {
        return Double.isFinite(value)
                ? BigDecimal.valueOf(value).setScale(places, rounding).toPlainString()
                : "";
    }

    /**
     * Text that stays text in a spreadsheet, whoever wrote it. Semicolons go too, since much of the world's
     * spreadsheets split there, and would begin a new cell in the middle of the quotes.
     */
    static String text(String text) {
        String plain =
                UNPRINTABLE.matcher(text).replaceAll(" ").replace(';', ',').strip();
        String marked = NEEDS_MARK.matcher(plain).matches() ? "'" + plain : plain;
        return marked.contains(",") || marked.contains("\"") ? '"' + marked.replace("\"", "\"\"") + '"' : marked;
    }

    /** Undoes the mark of {@link #text}. */
    static String unmarked(String cell) {
        return cell.startsWith("'") ? cell.substring(1) : cell;
    }

    /** The cells, without their quotes and the space around them. */
    static List<String> split(String line, char separator) {
        List<String> cells = new StringTokenizer(line, separator, '"')
                .setIgnoreEmptyTokens(false)
                .setTrimmerMatcher(SPACE)
                .getTokenList();
        // The tokenizer leaves the space inside quotes.
        return cells.stream().map(cell -> cell.replace('\u00a0', ' ').strip()).toList();
    }
}
