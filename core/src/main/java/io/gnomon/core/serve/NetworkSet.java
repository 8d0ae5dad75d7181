package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.IpAddress;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Networks, searched by one bisection for each prefix length in use, so that a long list costs little. */
public final class NetworkSet {
    private static final Comparator<Network> BY_ADDRESS = Comparator.comparing(Network::high, Long::compareUnsigned)
            .thenComparing(Network::low, Long::compareUnsigned);

    /** The longest prefix first; within one length, by address. */
    private final Network[][] byLength;

    public NetworkSet(Collection<Network> networks) {
        byLength = networks.stream()
                .sorted(BY_ADDRESS)
                .collect(Collectors.groupingBy(Network::prefixLength, TreeMap::new, Collectors.toList()))
                .reversed()
                .values()
                .stream()
                .map(group -> group.toArray(Network[]::new))
                .toArray(Network[][]::new);
    }

    @Internal
    public boolean contains(long high, long low) {
        return longestMatch(high, low) >= 0;
    }

    /** The narrowest network that holds the address. */
    @Internal
    public Optional<Network> around(IpAddress address) {
        int length = longestMatch(address.high(), address.low());
        return length < 0 ? Optional.empty() : Optional.of(new Network(address.high(), address.low(), length));
    }

    /** The prefix length of the narrowest network that holds the address; -1 if none does. */
    int longestMatch(long high, long low) {
        return longestMatch(high, low, Integer.MAX_VALUE);
    }

    /** The same, of those that hold all of this network. */
    int longestAround(Network network) {
        return longestMatch(network.high(), network.low(), network.prefixLength());
    }

    Stream<Network> stream() {
        return Stream.of(byLength).flatMap(Stream::of);
    }

    private int longestMatch(long high, long low, int maxPrefixLength) {
        for (Network[] group : byLength) {
            int from = 0;
            int to = group.length - 1;
            while (from < to) {
                int middle = (from + to + 1) >>> 1;
                Network network = group[middle];
                int order = network.high() == high
                        ? Long.compareUnsigned(network.low(), low)
                        : Long.compareUnsigned(network.high(), high);
                if (order <= 0) {
                    from = middle;
                } else {
                    to = middle - 1;
                }
            }
            if (group[from].prefixLength() <= maxPrefixLength && group[from].contains(high, low)) {
                return group[from].prefixLength();
            }
        }
        return -1;
    }
}
