package io.gnomon.server.audit;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Folds rows into stretches, and puts those in order. Rows may come in any order and more than once: a step back over
 * midnight returns to an earlier file, and a spreadsheet sorts as it likes.
 */
final class Stretches {
    /** Runs write their rows between each other's in a take-over, and where servers share a folder. */
    private static final int MAX_GROWING = 64;

    private final double limitSeconds;
    private final Map<String, Stretch> growingByRun = new HashMap<>();
    private final Spool<Stretch> ended = new Spool<>(Stretch.BY_RUN_AND_ROW);
    private long repeatedRows;

    /** @param limitSeconds a stretch also ends where the bound crosses this */
    Stretches(double limitSeconds) {
        this.limitSeconds = limitSeconds;
    }

    void add(ClockRow row) {
        Stretch next = new Stretch(row, row);
        Stretch growing = growingByRun.get(row.run());
        if (growing == null) {
            if (growingByRun.size() == MAX_GROWING) {
                endAll();
            }
        } else if (growing.isContinuedBy(next, limitSeconds)) {
            next = growing.through(next);
        } else {
            ended.add(growing);
        }
        growingByRun.put(row.run(), next);
    }

    /**
     * Gives each run's stretches in order, with each row in one of them.
     */
    void inOrder(Consumer<Stretch> stretches, Progress progress) {
        endAll();
        Stretch held = null;
        long done = 0;
        for (Stretch next : ended) {
            progress.at(done++, ended.size());
            if (held != null && held.run().equals(next.run())) {
                long reached = held.last().number();
                if (next.first().number() <= reached) {
                    repeatedRows += Math.min(reached, next.last().number())
                            - next.first().number()
                            + 1;
                    if (next.last().number() <= reached) {
                        continue;
                    }
                    next = next.after(held.last());
                }
                if (held.isContinuedBy(next, limitSeconds)) {
                    held = held.through(next);
                    continue;
                }
            }
            if (held != null) {
                stretches.accept(held);
            }
            held = next;
        }
        if (held != null) {
            stretches.accept(held);
        }
        ended.clear();
    }

    /** Known after {@link #inOrder}. */
    long repeatedRows() {
        return repeatedRows;
    }

    private void endAll() {
        ended.addAll(growingByRun.values());
        growingByRun.clear();
    }
}
