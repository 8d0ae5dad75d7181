package io.gnomon.core.serve;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.core.limit.TokenBuckets;
import org.jspecify.annotations.Nullable;

/**
 * What one client may ask for.
 *
 * @param intervalNanos between requests, in the long run
 * @param burst how many may come at once
 * @param sendsKisses whether a client over the limit is sometimes told so
 * @param network what all of an IPv4 /24 or an IPv6 /48 may ask for together; null for no limit
 */
public record RateLimit(
        boolean isEnabled,
        long intervalNanos,
        int burst,
        NetworkSet exempt,
        boolean sendsKisses,
        TokenBuckets.@Nullable Rate network) {

    /** With no limit for networks. */
    public RateLimit(boolean isEnabled, long intervalNanos, int burst, NetworkSet exempt, boolean sendsKisses) {
        this(isEnabled, intervalNanos, burst, exempt, sendsKisses, null);
    }

    @Internal
    public boolean appliesTo(long high, long low) {
        return isEnabled && !exempt.contains(high, low);
    }

    /** The shortest poll, in log2 seconds, that keeps within the limit. */
    int poll() {
        return Math.getExponent(Math.nextDown(nanosToSeconds(intervalNanos))) + 1;
    }
}
