package io.gnomon.server.block;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.Internal;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.text.Figures;
import java.time.Instant;
import java.util.Map;

/** Says in words which rules apply to one address. */
@Internal
public final class ClientRules {
    private ClientRules() {}

    /** @param access as the settings give it */
    public static String access(IpAddress address, AccessRules access, Map<Network, Instant> blocks) {
        return blocks.entrySet().stream()
                .filter(block -> block.getKey().contains(address.high(), address.low()))
                .max(Map.Entry.comparingByValue())
                .map(block -> "denied by the block of " + block.getKey() + " until " + block.getValue())
                .or(() -> access.admits(address.high(), address.low())
                        ? access.allow().around(address).map(network -> "allowed by " + network + " in access.allow")
                        : access.deny().around(address).map(network -> "denied by " + network + " in access.deny"))
                .orElse("denied, since it is in no network of access.allow");
    }

    public static String rateLimit(IpAddress address, RateLimit limit) {
        TokenBuckets.Rate network = limit.network();
        return !limit.isEnabled()
                ? "none, since rate-limit.enabled is false"
                : limit.exempt()
                        .around(address)
                        .map(exempt -> "none, by " + exempt + " in rate-limit.exempt")
                        .orElse(rate(limit.intervalNanos(), limit.burst())
                                + (network == null
                                        ? ""
                                        : "; with its network, " + rate(network.intervalNanos(), network.burst())));
    }

    private static String rate(long intervalNanos, int burst) {
        return Figures.rate((double) NANOS_PER_SECOND / intervalNanos) + " a second, in bursts of "
                + Figures.count(burst);
    }
}
