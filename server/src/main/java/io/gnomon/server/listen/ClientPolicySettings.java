package io.gnomon.server.listen;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.server.settings.Value;
import org.jspecify.annotations.Nullable;

/** Reads {@code access} and {@code rate-limit}. */
public final class ClientPolicySettings {
    private ClientPolicySettings() {}

    public static ClientPolicy read(Value root) {
        Value access = root.get("access");
        int kissCode = switch (access.get("kiss").oneOf("none", "deny", "rstr")) {
            case "deny" -> ReferenceId.DENY;
            case "rstr" -> ReferenceId.RSTR;
            default -> 0;
        };
        Value limit = root.get("rate-limit");
        return new ClientPolicy(
                new AccessRules(networks(access.get("allow")), networks(access.get("deny")), kissCode),
                new RateLimit(
                        limit.get("enabled").bool(),
                        secondsToNanos(1 / limit.get("per-second").number(0.01, 1e6)),
                        limit.get("burst").integer(1, 10_000),
                        networks(limit.get("exempt")),
                        limit.get("kiss").bool(),
                        networkRate(limit.get("network"))));
    }

    private static TokenBuckets.@Nullable Rate networkRate(Value limit) {
        int burst = limit.get("burst").integer(1, 1_000_000);
        return limit.get("per-second")
                .orNull(rate -> new TokenBuckets.Rate(secondsToNanos(1 / rate.number(1, 1e6)), burst));
    }

    private static NetworkSet networks(Value list) {
        return new NetworkSet(list.list(entry -> entry.parsed(Network::parse)));
    }
}
