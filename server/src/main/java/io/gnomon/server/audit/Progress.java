package io.gnomon.server.audit;

import java.util.function.Consumer;

/** Says how far one stage of a report has come, at each whole percent. */
final class Progress {
    private final String stage;
    private final Consumer<String> lines;
    private long saidPercent = -1;

    Progress(String stage, Consumer<String> lines) {
        this.stage = stage;
        this.lines = lines;
    }

    void at(long done, long total) {
        long percent = Math.min(100, 100 * done / Math.max(1, total));
        if (percent != saidPercent) {
            saidPercent = percent;
            lines.accept(stage + ": " + percent + "%");
        }
    }
}
