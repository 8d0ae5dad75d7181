package io.gnomon.bench.history;

import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the checks know of one source, from its samples and the true time. */
final class SourceRecord {
    /** gnomon keeps eight samples and holds one back, so a lie can count for this many more. */
    static final int SAMPLES_KEPT = 9;

    private static final Set<Verdict> FOLLOWED = EnumSet.of(Verdict.SELECTED, Verdict.COMBINED, Verdict.SPARE);

    final String name;
    final String identity;
    final SourceRole role;
    final SourceOptions options;
    final SourceFeed feed;

    /** Null for a reference clock. */
    final @Nullable Endpoint endpoint;

    /** Honest samples still needed before no wrong one is left among those that gnomon keeps. */
    int tainted;

    /** Since the start or the last suspend. */
    int samples;

    /** The latest sample minus the truth, and the bound that it stated. */
    double errorSeconds;

    double boundSeconds;
    boolean isAnnouncingLeap;

    /** How often it has been outvoted again for the same lie. */
    int timesReadmitted;

    SourceRecord(
            String name,
            String identity,
            SourceRole role,
            SourceOptions options,
            SourceFeed feed,
            @Nullable Endpoint endpoint) {
        this.name = name;
        this.identity = identity + " " + options.offsetNanos();
        this.role = role;
        this.options = options;
        this.feed = feed;
        this.endpoint = endpoint;
    }

    boolean isLying() {
        return tainted > 0;
    }

    /** Whether no honest sample has come since the last one that counts against it. */
    boolean isFreshlyTainted() {
        return tainted == SAMPLES_KEPT;
    }

    boolean isOutsideItsBound() {
        return Math.abs(errorSeconds) > boundSeconds;
    }

    /** A group's members are numbered. */
    boolean isPoolMember() {
        return name.contains("#");
    }

    /** Whether it answers, and is neither too distant nor left out by the settings. */
    boolean takesPart(long nowLocalNanos) {
        if (samples == 0) {
            return false;
        }
        return switch (feed.estimate(nowLocalNanos).verdict()) {
            case SELECTED, COMBINED, SPARE, FALSETICKER, NO_MAJORITY -> true;
            case WAITING -> role == SourceRole.NETWORK;
            default -> false;
        };
    }

    boolean isFollowed(long nowLocalNanos) {
        return FOLLOWED.contains(feed.estimate(nowLocalNanos).verdict());
    }
}
