package io.gnomon.bench.history;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What happened last in a history, kept unformatted until a failure needs it. */
final class Journal {
    private static final int KEPT = 30;

    private record Entry(double seconds, Object subject, Object what) {
        @Override
        public String toString() {
            return String.format(Locale.ROOT, "%10.3f  %s: %s", seconds, subject, what);
        }
    }

    private final TrueTime time;
    private final @Nullable Consumer<String> trace;
    private final Deque<Entry> entries = new ArrayDeque<>();
    private long digest;

    /** @param trace takes every entry as it is made, and details that are not kept */
    Journal(TrueTime time, @Nullable Consumer<String> trace) {
        this.time = time;
        this.trace = trace;
    }

    /** @param what must not change afterwards */
    void note(Object subject, Object what) {
        entries.add(new Entry(time.seconds(), subject, what));
        if (entries.size() > KEPT) {
            entries.remove();
        }
        digest = 31 * digest + time.elapsedNanos();
        detail(subject, what);
    }

    void detail(Object subject, Object what) {
        if (trace != null) {
            trace.accept(new Entry(time.seconds(), subject, what).toString());
        }
    }

    boolean isTracing() {
        return trace != null;
    }

    /** Differs between two runs unless everything in them happened at the same nanosecond. */
    long digest() {
        return digest;
    }

    List<String> latest() {
        List<String> lines = new ArrayList<>();
        entries.forEach(entry -> lines.add(entry.toString()));
        return lines;
    }
}
