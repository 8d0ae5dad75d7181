package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;

/** Orphan mode, in which servers that have lost their sources elect a leader. */
final class Orphans {
    private Orphans() {}

    static void set(Line line, long stratum, Draft draft) {
        ClockLimits.ORPHAN_STRATUM.set(line, stratum, draft);
        draft.changed(
                line, "gnomon elects a leader otherwise than chrony and ntpd, so move the whole orphan group together");
        draft.changed(line, "without a source, even at the start, it waits for clock.orphan-wait before it leads");
    }
}
