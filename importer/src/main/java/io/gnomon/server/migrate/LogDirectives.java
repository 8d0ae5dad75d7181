package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;

/** The daemons' statistics files, whose place the audit log takes. */
final class LogDirectives {
    private LogDirectives() {}

    static void set(Line line, Draft draft) {
        draft.set(line, "audit.dir", "/var/log/gnomon");
        draft.changed(
                line,
                "the audit log in /var/log/gnomon takes their place: daily CSV files with other columns,"
                        + " deleted after audit.keep, which is 30 days");
    }
}
