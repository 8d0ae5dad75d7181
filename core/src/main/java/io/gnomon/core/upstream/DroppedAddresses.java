package io.gnomon.core.upstream;

import io.gnomon.core.upstream.SourceSlot.Health;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.SequencedMap;

/** The servers that one source has given up, so that untried ones come first and their kisses are respected. */
final class DroppedAddresses {
    private static final int CAPACITY = 256;
    private static final Drop NEVER_DROPPED = new Drop(Long.MIN_VALUE, Health.SOUND, Long.MIN_VALUE);

    private final SequencedMap<InetSocketAddress, Drop> drops = new LinkedHashMap<>();

    /** @param notBeforeLocalNanos when its kisses allow the next request; never, after a refusal */
    private record Drop(long localNanos, Health health, long notBeforeLocalNanos) {}

    /** Records the slot's server, if it has one. With NTS that is two addresses: of NTS-KE, and of NTP. */
    void add(SourceSlot slot, long nowLocalNanos) {
        InetSocketAddress address = slot.address();
        RunningAssociation running = slot.running();
        Drop drop =
                new Drop(nowLocalNanos, slot.health(), running == null ? Long.MIN_VALUE : running.kissEndsLocalNanos());
        if (running != null) {
            put(running.remote(), drop);
        }
        // If a pool's key server named another host and that one failed, the key server stays untried.
        if (address != null && !slot.isReferred()) {
            put(address, drop);
        }
    }

    private void put(InetSocketAddress address, Drop drop) {
        drops.putLast(address, drop);
        if (drops.size() > CAPACITY) {
            // A refusal is forgotten only if there is nothing else to forget.
            drops.remove(drops.keySet().stream()
                    .filter(dropped -> !hasRefused(dropped))
                    .findFirst()
                    .orElse(drops.firstEntry().getKey()));
        }
    }

    /** Makes each address untried again, unless a kiss of its own still holds. */
    void forgive(long nowLocalNanos) {
        drops.keySet().removeIf(address -> mayAsk(address, nowLocalNanos));
    }

    /** When it was last given up; {@link Long#MIN_VALUE} if it never was. */
    long localNanosOf(InetSocketAddress address) {
        return drops.getOrDefault(address, NEVER_DROPPED).localNanos();
    }

    /** How it stood when it was last given up; sound if it never was. */
    Health healthOf(InetSocketAddress address) {
        return drops.getOrDefault(address, NEVER_DROPPED).health();
    }

    /** False for good after a DENY kiss, and after a RATE kiss until the interval that it set has passed. */
    boolean mayAsk(InetSocketAddress address, long nowLocalNanos) {
        return nowLocalNanos >= drops.getOrDefault(address, NEVER_DROPPED).notBeforeLocalNanos();
    }

    /** Such a server is never asked again. */
    boolean hasRefused(InetSocketAddress address) {
        return healthOf(address) == Health.REFUSING;
    }
}
