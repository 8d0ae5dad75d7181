package io.gnomon.server.settings;

import java.util.ArrayList;
import java.util.List;

/**
 * Lines that follow each other, and that each add to the same list with {@code +=}. The library resolves each such line
 * in terms of the one before, which overflows its stack at a few hundred. So it is given them as one addition, with every
 * value still on its own line:
 *
 * <pre>
 * deny += a        deny += [a
 * deny += b                b]
 * </pre>
 */
final class AppendRun {
    /** Positions in the text: the name and the operator lie between the first two, and the value between the last two. */
    record Append(int start, int operatorEnd, int valueStart, int valueEnd) {}

    private final String key;
    private final List<Append> appends = new ArrayList<>();

    /** @param key as written */
    AppendRun(String key) {
        this.key = key;
    }

    boolean isOf(String otherKey) {
        return key.equals(otherKey);
    }

    void add(Append append) {
        appends.add(append);
    }

    /** @param runs in the order of the text, and none within another */
    static String join(String text, List<AppendRun> runs) {
        StringBuilder joined = new StringBuilder();
        int copied = 0;
        for (AppendRun run : runs) {
            if (run.appends.size() > 1) {
                int start = run.appends.getFirst().valueStart();
                joined.append(text, copied, start).append('[');
                copied = start;
                for (Append later : run.appends.subList(1, run.appends.size())) {
                    joined.append(text, copied, later.start());
                    copied = later.operatorEnd();
                }
                int end = run.appends.getLast().valueEnd();
                joined.append(text, copied, end).append(']');
                copied = end;
            }
        }
        return copied == 0 ? text : joined.append(text, copied, text.length()).toString();
    }
}
