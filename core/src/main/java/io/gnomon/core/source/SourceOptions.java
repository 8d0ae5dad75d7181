package io.gnomon.core.source;

/**
 * What the operator says about any source.
 *
 * @param minPoll log2 seconds
 * @param require no majority counts unless it has such a source in it
 * @param offsetNanos added to the source's time, by the timekeeper
 * @param pooled it is a member of a pool, and so a volunteer's server, however near
 * @param trust its own error bound counts unless the majority contradicts it, as that of a reference clock always does
 */
public record SourceOptions(
        int minPoll,
        int maxPoll,
        boolean prefer,
        boolean noSelect,
        boolean require,
        long offsetNanos,
        boolean pooled,
        boolean trust) {
    public static final int LOWEST_POLL = -4;
    public static final int HIGHEST_POLL = 17;

    /** For a source that is not trusted. */
    public SourceOptions(
            int minPoll,
            int maxPoll,
            boolean prefer,
            boolean noSelect,
            boolean require,
            long offsetNanos,
            boolean pooled) {
        this(minPoll, maxPoll, prefer, noSelect, require, offsetNanos, pooled, false);
    }

    /** For a source that is no member of a pool. */
    public SourceOptions(
            int minPoll, int maxPoll, boolean prefer, boolean noSelect, boolean require, long offsetNanos) {
        this(minPoll, maxPoll, prefer, noSelect, require, offsetNanos, false);
    }

    public SourceOptions asPoolMember() {
        return new SourceOptions(minPoll, maxPoll, prefer, noSelect, require, offsetNanos, true, trust);
    }

    public SourceOptions trusted() {
        return new SourceOptions(minPoll, maxPoll, prefer, noSelect, require, offsetNanos, pooled, true);
    }

    public static SourceOptions polling(int minPoll, int maxPoll) {
        return new SourceOptions(minPoll, maxPoll, false, false, false, 0);
    }
}
