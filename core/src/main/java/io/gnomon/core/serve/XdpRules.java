package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.wire.IpAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Puts the rules into the keys and values of the XDP program's maps, as in {@code server/src/main/bpf/memory.h}. */
@Internal
public final class XdpRules {
    public static final int DESTINATION_BYTES = 32;
    public static final int LISTENER_BYTES = 80;
    public static final int IPV4_NETWORK_BYTES = 8;
    public static final int IPV6_NETWORK_BYTES = 20;
    public static final int STANDING_BYTES = 4;

    private static final int ADMITTED = 1;
    private static final int RATE_APPLIES = 2;
    private static final int IPV4_PREFIX_LENGTH = 96;
    private static final List<Network> EVERYONE = List.of(Network.parse("0.0.0.0/0"), Network.parse("::/0"));

    private XdpRules() {}

    /**
     * Where a request is sent.
     *
     * @param hardwareAddress its 48 bits, with the first byte highest
     * @param vlan 0 for none
     */
    @Internal
    public record Destination(long hardwareAddress, int vlan, IpAddress address, int port) {}

    /** The map {@code listeners}. Those that require authentication are left to the workers. */
    public static Map<ByteBuffer, ByteBuffer> listeners(
            Map<Destination, ListenerRules> listeners, ClientPolicy policy, int dscp) {
        return listeners.entrySet().stream()
                .filter(entry -> !entry.getValue().requiresAuthentication())
                .collect(
                        Collectors.toMap(entry -> key(entry.getKey()), entry -> value(entry.getValue(), policy, dscp)));
    }

    /**
     * The map {@code ipv4_networks} or {@code ipv6_networks}: every network of any list, with what the lists together
     * say of an address in it that is in no narrower one. So one longest match stands for three.
     */
    public static Map<ByteBuffer, ByteBuffer> networks(ClientPolicy policy, boolean ofIpv4) {
        return Stream.concat(
                        EVERYONE.stream(),
                        Stream.of(
                                        policy.access().allow(),
                                        policy.access().deny(),
                                        policy.rateLimit().exempt())
                                .flatMap(NetworkSet::stream))
                .filter(network -> isIpv4(network) == ofIpv4)
                .distinct()
                .collect(Collectors.toMap(XdpRules::key, network -> standing(network, policy)));
    }

    private static ByteBuffer key(Destination destination) {
        return ByteBuffer.allocate(DESTINATION_BYTES)
                .putLong(destination.address().high())
                .putLong(destination.address().low())
                .putLong(destination.hardwareAddress() << Short.SIZE | destination.port())
                .order(ByteOrder.nativeOrder())
                .putLong(destination.vlan())
                .flip();
    }

    private static ByteBuffer value(ListenerRules rules, ClientPolicy policy, int dscp) {
        RateLimit limit = policy.rateLimit();
        TokenBuckets.Rate network = limit.network();
        return nativeBuffer(LISTENER_BYTES)
                .putLong(RateLimitTable.costTicks(limit.intervalNanos()))
                .putLong(limit.burst())
                .putLong(RateLimitTable.costTicks(RateLimiter.leakIntervalNanos(limit)))
                .putLong(rules.smears() ? 1 : 0)
                .putLong(limit.sendsKisses() ? 1 : 0)
                .putLong(limit.poll())
                .putLong(Integer.toUnsignedLong(policy.access().kissCode()))
                .putLong(network == null ? 0 : RateLimitTable.costTicks(network.intervalNanos()))
                .putLong(network == null ? 0 : network.burst())
                .putLong((long) dscp << 2)
                .flip();
    }

    private static ByteBuffer key(Network network) {
        if (isIpv4(network)) {
            return nativeBuffer(IPV4_NETWORK_BYTES)
                    .putInt(network.prefixLength() - IPV4_PREFIX_LENGTH)
                    .order(ByteOrder.BIG_ENDIAN)
                    .putInt((int) network.low())
                    .flip();
        }
        return nativeBuffer(IPV6_NETWORK_BYTES)
                .putInt(network.prefixLength())
                .order(ByteOrder.BIG_ENDIAN)
                .putLong(network.high())
                .putLong(network.low())
                .flip();
    }

    private static ByteBuffer standing(Network network, ClientPolicy policy) {
        AccessRules access = policy.access();
        RateLimit limit = policy.rateLimit();
        boolean isAdmitted =
                access.allow().longestAround(network) > access.deny().longestAround(network);
        boolean rateApplies = limit.isEnabled() && limit.exempt().longestAround(network) < 0;
        return nativeBuffer(STANDING_BYTES)
                .putInt((isAdmitted ? ADMITTED : 0) | (rateApplies ? RATE_APPLIES : 0))
                .flip();
    }

    private static boolean isIpv4(Network network) {
        return network.prefixLength() >= IPV4_PREFIX_LENGTH && IpAddress.isIpv4(network.high(), network.low());
    }

    private static ByteBuffer nativeBuffer(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.nativeOrder());
    }
}
