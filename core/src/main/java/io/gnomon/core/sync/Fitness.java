package io.gnomon.core.sync;

import io.gnomon.core.source.Verdict;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Timestamps;

/** Whether a source may take part in selection, judged by its own samples alone. */
enum Fitness {
    FIT(Verdict.NO_MAJORITY),
    TOO_FEW_SAMPLES(Verdict.WAITING),
    SILENT(Verdict.UNREACHABLE),
    WATCHED(Verdict.NO_SELECT),
    TOO_DISTANT(Verdict.TOO_DISTANT),
    NO_SECOND(Verdict.NO_SECOND),
    ORPHAN(Verdict.ORPHAN),
    IMPLAUSIBLE_DATE(Verdict.IMPLAUSIBLE_DATE),
    REFUSED(Verdict.REFUSED);

    private final Verdict verdict;

    Fitness(Verdict verdict) {
        this.verdict = verdict;
    }

    static Fitness of(SourceState source, boolean isSilent, Policy policy, long now) {
        int orphanStratum = policy.fallback().orphanStratum();
        if (source.lacksSecond && (isSilent || !source.hasSamplesToVote())) {
            return NO_SECOND;
        } else if (isSilent) {
            return SILENT;
        } else if (source.options().noSelect()) {
            return WATCHED;
        } else if (!source.hasSamplesToVote()) {
            return TOO_FEW_SAMPLES;
        } else if (source.isRefused()) {
            return REFUSED;
        } else if (source.distanceSeconds() > policy.maxDistanceSeconds()
                || source.stratum() >= Header.UNSYNCHRONISED_STRATUM - 1) {
            return TOO_DISTANT;
        } else if (orphanStratum > 0 && source.stratum() >= orphanStratum) {
            return ORPHAN;
        }
        // However many agree on it, a date before this program was written is wrong (RFC 8633, section 5.2).
        return now + source.interval().highNanos() < Timestamps.EARLIEST_NANOS ? IMPLAUSIBLE_DATE : FIT;
    }

    /** Whether the source could be followed, in a majority or as the leader of the orphans. */
    boolean isUsable() {
        return this == FIT || this == ORPHAN;
    }

    /** What is reported of the source unless selection says otherwise. */
    Verdict verdict() {
        return verdict;
    }
}
