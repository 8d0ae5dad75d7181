package io.gnomon.core.upstream;

import io.gnomon.core.association.Fault;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.wire.Header;
import java.math.BigDecimal;
import java.math.MathContext;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Why a source gives no usable time, with the remedy.
 *
 * @param cause equal for two problems that differ only in a figure, so that the log has one line for both
 */
record Problem(Object cause, String text) {
    static final Problem NO_OTHER_SERVER = of(
            "NTS-KE names only servers that are sources already or have sent a kiss, so the pool is short of its count;"
                    + " gnomon keeps asking. Add other sources, or lower count");

    static Problem of(String text) {
        return new Problem(text, text);
    }

    static Problem ownAddress(InetSocketAddress address) {
        return of(ServerName.of(address) + " is this very server; name another");
    }

    static Problem of(Fault fault, SourceSpec spec) {
        if (fault != Fault.NO_REPLY) {
            return of(fault.explanation());
        }
        String text = switch (spec.kind()) {
            case BROADCAST ->
                "no broadcast or no reply; check that listen has the wildcard address and the port, multicast-groups any group, and that access admits it";
            case PEER, PASSIVE_PEER ->
                "no reply; check the address, that UDP passes both ways, and that access admits it";
            case SERVER, POOL, MANYCAST -> fault.explanation();
        };
        // A packet whose key is not shared is dropped without a word.
        return of(
                spec.keyId() == 0
                        ? text
                        : text + ". Both ends also need the same key " + Integer.toUnsignedString(spec.keyId()));
    }

    /** Null unless the source's replies are good but the timekeeper finds it too distant. */
    static @Nullable Problem ofDistance(SourceEstimate estimate, double maxDistanceSeconds) {
        if (estimate.verdict() != Verdict.TOO_DISTANT) {
            return null;
        }
        if (estimate.stratum() >= Header.UNSYNCHRONISED_STRATUM - 1) {
            return of("its stratum is " + estimate.stratum()
                    + ", which leaves none for this server; use a server that is nearer to a reference clock");
        }
        return new Problem(
                Verdict.TOO_DISTANT,
                "its root distance is " + seconds(estimate.distanceSeconds()) + ", and clock.max-distance is "
                        + seconds(maxDistanceSeconds) + "; raise that setting, or use a better server");
    }

    private static String seconds(double seconds) {
        return Double.isFinite(seconds)
                ? new BigDecimal(seconds, new MathContext(3))
                                .stripTrailingZeros()
                                .toPlainString() + " s"
                : "unknown";
    }
}
