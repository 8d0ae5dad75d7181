package io.gnomon.refclock.gnss;

import io.gnomon.core.wire.Leap;
import io.gnomon.refclock.gnss.Epoch.PulseNotice;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;

/** What a u-blox receiver says apart from its epochs: the leap count, a coming leap second, and its next pulse. */
final class UbxNotices {
    private static final int MOST_NOTICES = 8;

    /** NAV-TIMELS may be sent rarely, so the epoch that it is counted from can be a little off. */
    private static final long EVENT_TOLERANCE_SECONDS = 30;

    private final Map<Long, PulseNotice> noticesBySecond = new LinkedHashMap<>();
    private OptionalInt leapCount = OptionalInt.empty();
    private boolean isLeapCountAssumed;
    private boolean hasNamedSource;
    private long leapCountNanos;
    private long restartNanos = Long.MIN_VALUE;
    private int leapChange;
    private OptionalLong secondsToLeap = OptionalLong.empty();
    private long leapMidnightSecond;

    /** GPS time minus UTC, once the receiver has called it valid. */
    OptionalInt leapCount() {
        return leapCount;
    }

    /** A receiver that starts cold forgets the count, and may also forget to send the messages that would say so. */
    boolean isLeapCountStated() {
        return leapCount.isPresent() && leapCountNanos >= restartNanos;
    }

    void mayHaveRestarted(long localNanos) {
        restartNanos = localNanos;
    }

    boolean isLeapCountAssumed() {
        return isLeapCountAssumed;
    }

    /** From NAV-TIMEGPS, whose flag stays clear on a receiver that has the count from another system than GPS. */
    void leapCountFlagged(boolean isValid, int count, long localNanos) {
        if (isValid || !hasNamedSource) {
            setLeapCount(isValid, count, localNanos);
        }
    }

    /** From NAV-TIMELS, which says where the count came from. */
    void leapCountSourced(boolean isLearned, int count, long localNanos) {
        hasNamedSource = isLearned;
        setLeapCount(isLearned, count, localNanos);
    }

    void announceLeap(int change, long secondsAhead) {
        leapChange = secondsAhead > 0 ? change : 0;
        secondsToLeap = OptionalLong.of(secondsAhead);
    }

    Leap leapAt(UtcTime time) {
        if (secondsToLeap.isPresent()) {
            long event = time.unixSecond() + secondsToLeap.getAsLong();
            long midnight = Math.round((double) event / UtcTime.DAY_SECONDS) * UtcTime.DAY_SECONDS;
            leapMidnightSecond = Math.abs(event - midnight) <= EVENT_TOLERANCE_SECONDS ? midnight : 0;
            secondsToLeap = OptionalLong.empty();
        }
        if (leapChange == 0 || (time.date().toEpochDay() + 1) * UtcTime.DAY_SECONDS != leapMidnightSecond) {
            return Leap.NONE;
        }
        return leapChange > 0 ? Leap.INSERT : Leap.DELETE;
    }

    void announcePulse(UtcTime time, PulseNotice notice) {
        noticesBySecond.put(time.unixSecond(), notice);
        if (noticesBySecond.size() > MOST_NOTICES) {
            noticesBySecond.remove(noticesBySecond.keySet().iterator().next());
        }
    }

    PulseNotice pulseAt(UtcTime time) {
        return noticesBySecond.getOrDefault(time.unixSecond(), PulseNotice.NONE);
    }

    private void setLeapCount(boolean isValid, int count, long localNanos) {
        leapCountNanos = localNanos;
        isLeapCountAssumed = !isValid;
        leapCount = isValid ? OptionalInt.of(count) : OptionalInt.empty();
    }
}
