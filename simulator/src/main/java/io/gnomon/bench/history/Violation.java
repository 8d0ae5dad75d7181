package io.gnomon.bench.history;

import com.google.errorprone.annotations.FormatMethod;
import com.google.errorprone.annotations.FormatString;
import java.util.Locale;

/** A check has failed. It ends the history. */
final class Violation extends RuntimeException {
    static final String SAFETY = "safety";

    /** @param check the name of the rule, such as "safety" */
    @FormatMethod
    Violation(String check, Node node, @FormatString String format, Object... arguments) {
        super(check + ": " + node + " " + String.format(Locale.ROOT, format, arguments), null, false, false);
    }
}
