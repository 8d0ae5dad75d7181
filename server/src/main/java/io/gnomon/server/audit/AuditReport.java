package io.gnomon.server.audit;

import io.gnomon.core.Internal;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code gnomon report} finds, in the shape of its JSON. Times are UTC in ISO 8601. The collections may be
 * too long for memory, so go through them rather than copying them.
 *
 * @param hosts the names that the files give; none if they are older than that
 * @param runs how often the log was started, which is at each start of the server
 * @param secondsByState every state, and {@code no_record} for the gaps
 * @param largestBound null, like the two after it, if the time was never checked
 * @param largestHostError the bound plus the host clock's offset: how far that clock could have been from UTC
 * @param limitSeconds the bound that was asked about; NaN for none
 * @param compliance null if none was
 * @param unchecked when the state was starting, unsynchronised or local
 * @param requests how many were answered, and dropped for each cause; empty if there is no record of any
 * @param notes what could not be read
 */
@Internal
public record AuditReport(
        int format,
        List<String> hosts,
        String from,
        String to,
        int files,
        int runs,
        Map<String, Double> secondsByState,
        @Nullable Extreme largestBound,
        @Nullable Extreme largestOffset,
        @Nullable Extreme largestHostError,
        double limitSeconds,
        @Nullable Compliance compliance,
        Collection<Interval> overLimit,
        Collection<Interval> unchecked,
        Collection<Interval> gaps,
        Collection<Step> steps,
        Collection<SourceChange> sourceChanges,
        Collection<Change> settingChanges,
        Collection<Change> receiverChanges,
        List<Day> days,
        Map<String, Long> requests,
        List<Block> blocks,
        List<String> notes) {

    static final String NO_RECORD = "no_record";

    /** The largest of a figure, with the moment of it. */
    public record Extreme(double seconds, String time, String state, String source) {}

    /** A time in one state, or with no record. */
    public record Interval(String from, String to, double seconds, String state, String reason)
            implements Serializable {}

    /**
     * @param kind {@code step}, {@code step_refused} or {@code host_step}
     * @param state just before it
     */
    public record Step(String time, double seconds, String kind, String state) implements Serializable {
        boolean wasSeenByClients() {
            return kind.equals("step") && !state.equals("starting");
        }
    }

    /**
     * Of a setting, or of a receiver's state.
     *
     * @param previous null where the period first shows the receiver
     */
    public record Change(
            String time, String subject, @Nullable String previous, String value) implements Serializable {}

    /** @param previous null for a run's first source within the period */
    public record SourceChange(String time, @Nullable String previous, String source) implements Serializable {}

    /**
     * @param event {@code block}, {@code unblock} or {@code block_expired}
     * @param until null but for a block
     */
    @Internal
    public record Block(
            String time,
            String event,
            String network,
            @Nullable String until) {}

    /** The checked time of one UTC day. */
    public record Day(
            String date, Extreme largestBound, @Nullable Extreme largestOffset) {}
}
