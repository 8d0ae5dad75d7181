package io.gnomon.core.upstream;

import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.SequencedMap;

/** The servers that one source has given up, so that untried ones come first and refusals are respected. */
final class DroppedAddresses {
    private static final int CAPACITY = 256;

    private final SequencedMap<InetSocketAddress, Drop> drops = new LinkedHashMap<>();

    private record Drop(long localNanos, SourceSlot.Health health) {}

    /** Records the slot's server, if it has one. */
    void add(SourceSlot slot, long nowLocalNanos) {
        InetSocketAddress address = slot.address();
        if (address != null) {
            drops.putLast(address, new Drop(nowLocalNanos, slot.health()));
        }
        if (drops.size() > CAPACITY) {
            // A refusal is forgotten only if there is nothing else to forget.
            drops.remove(drops.keySet().stream()
                    .filter(dropped -> !hasRefused(dropped))
                    .findFirst()
                    .orElse(drops.firstEntry().getKey()));
        }
    }

    /** When it was last given up; {@link Long#MIN_VALUE} if it never was. */
    long localNanosOf(InetSocketAddress address) {
        Drop drop = drops.get(address);
        return drop == null ? Long.MIN_VALUE : drop.localNanos();
    }

    /** How it stood when it was last given up; sound if it never was. */
    SourceSlot.Health healthOf(InetSocketAddress address) {
        Drop drop = drops.get(address);
        return drop == null ? SourceSlot.Health.SOUND : drop.health();
    }

    /** Such a server is never asked again. */
    boolean hasRefused(InetSocketAddress address) {
        return healthOf(address) == SourceSlot.Health.REFUSING;
    }
}
