package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import java.util.Collection;
import java.util.stream.Stream;

/**
 * Who is served: the narrowest network that holds the client decides, and a tie denies.
 *
 * @param kissCode what a refused client is told, DENY or RSTR; 0 for nothing
 */
public record AccessRules(NetworkSet allow, NetworkSet deny, int kissCode) {

    public boolean admits(long high, long low) {
        return allow.longestMatch(high, low) > deny.longestMatch(high, low);
    }

    /** These rules with all of each network denied, even a narrower one in it that is allowed. */
    @Internal
    public AccessRules blocking(Collection<Network> networks) {
        NetworkSet blocked = new NetworkSet(networks);
        return networks.isEmpty()
                ? this
                : new AccessRules(
                        new NetworkSet(allow.stream()
                                .filter(network -> blocked.longestAround(network) < 0)
                                .toList()),
                        new NetworkSet(
                                Stream.concat(deny.stream(), networks.stream()).toList()),
                        kissCode);
    }
}
