package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sources that agree.
 *
 * @param members all of them that are ready to steer by
 * @param believed those that do steer: the preferred ones if there are any, and the pulses
 * @param likely where they put the truth, and so where the clock should be
 * @param truth where they prove it to be, and so what the error bound covers
 * @param uncontradicted the reference clock whose word alone that is, if the voters leave it so
 * @param voted where it is by the sources that tell the whole time; null if there are only pulses
 * @param sampledLocalNanos most of the voters have been sampled at this instant or since
 */
record Truechimers(
        List<SourceState> members,
        List<SourceState> believed,
        Interval likely,
        Interval truth,
        @Nullable SourceState uncontradicted,
        @Nullable Interval voted,
        long sampledLocalNanos) {

    /** A source that is followed with nobody to check it against. */
    static Truechimers alone(SourceState source, Interval truth) {
        return new Truechimers(
                List.of(source), List.of(source), source.interval(), truth, null, truth, source.sampledLocalNanos());
    }

    boolean isPulsesAlone() {
        return voted == null;
    }

    boolean hasNewSample() {
        for (SourceState member : members) {
            if (member.hasNewSample()) {
                return true;
            }
        }
        return false;
    }

    /** What more than half announce for the day of this time; null if too few have spoken that day. */
    @Nullable
    Leap leapVote(long utcNanos) {
        int voters = 0;
        int spoken = 0;
        int inserts = 0;
        int deletes = 0;
        for (SourceState source : members) {
            Sample sample = source.latest();
            // Most receivers cannot announce a leap second, so a device's silence is no vote against one.
            // Nor is that of a server which is seen to smear it.
            if ((source.isNetwork() && !source.smear().isSeen()) || sample.leap() != Leap.NONE) {
                voters++;
                if (LeapSchedule.isSameDay(sample.timeNanos(), utcNanos)) {
                    spoken++;
                    inserts += sample.leap() == Leap.INSERT ? 1 : 0;
                    deletes += sample.leap() == Leap.DELETE ? 1 : 0;
                }
            }
        }
        if (2 * Math.max(inserts, deletes) > voters) {
            return inserts > deletes ? Leap.INSERT : Leap.DELETE;
        }
        return 2 * (spoken - inserts - deletes) > voters ? Leap.NONE : null;
    }
}
