package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.SourceLine;
import java.util.List;
import java.util.Map;

/** The options that a reference clock has in both daemons. */
final class ReferenceClockOptions {
    private static final long LAST_STRATUM = 14;

    /** They say how often to read a clock. gnomon takes every sample, and learns the clock's rate. */
    private static final List<String> PACING = List.of("poll", "dpoll", "minpoll", "maxpoll", "iburst", "burst");

    private static final Map<String, String> CONSEQUENCES =
            Map.of("filter|m..samples|maxdispersion|maxlockage|width", "gnomon filters samples by its own rules");

    private ReferenceClockOptions() {}

    /** Both daemons keep the first four characters. */
    static String referenceId(String word) {
        return word.substring(0, Math.min(4, word.length()));
    }

    /** Comes last, since it names every option that is still unread. */
    static void read(Line line, Options options, Map<String, Object> entry, Draft draft) {
        options.whole("stratum")
                .filter(stratum -> stratum != 0)
                .ifPresent(stratum -> entry.put("stratum", draft.clamp(line, "stratum", stratum, 0, LAST_STRATUM)));
        options.word("refid").ifPresent(id -> entry.put("reference-id", referenceId(id)));
        SourceLine.readSelection(options, entry, how -> draft.changed(line, how));
        PACING.forEach(options::flag);
        options.leftOut(CONSEQUENCES).forEach(remark -> draft.changed(line, remark));
    }
}
