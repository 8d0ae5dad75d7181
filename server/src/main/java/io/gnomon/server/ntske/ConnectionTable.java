package io.gnomon.server.ntske;

import io.gnomon.core.Units;
import io.gnomon.core.wire.IpAddress;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The open connections, and the choice of which must go when there are too many. Any thread may call it.
 *
 * <p>Always turning the newcomer away would let anyone shut the server by stalling. Always evicting the oldest would, in
 * a storm, close every connection after its handshake was paid for and before its end. And a fixed share for each
 * address would starve those behind a NAT or a proxy.
 */
final class ConnectionTable {
    /** An exchange takes two round trips, so one that has lasted this long has probably stalled. */
    static final long STALLED_NANOS = Units.NANOS_PER_SECOND;

    /** Oldest first. */
    private final Set<Entry> entries = new LinkedHashSet<>();

    private final Map<IpAddress, Client> clients = new HashMap<>();

    /** An IPv4 address, or the /64 in which an IPv6 host may choose any. */
    private static final class Client {
        final IpAddress network;
        int connections;

        Client(IpAddress network) {
            this.network = network;
        }
    }

    /** One connection's place in the table. */
    final class Entry {
        private final Client client;
        private final Runnable evict;
        private boolean hasHandshake;
        private long handshakeNanos;

        private Entry(Client client, Runnable evict) {
            this.client = client;
            this.evict = evict;
        }

        /** False if the connection has been evicted. */
        boolean startHandshake(long nowNanos) {
            synchronized (ConnectionTable.this) {
                hasHandshake = true;
                handshakeNanos = nowNanos;
                return entries.contains(this);
            }
        }

        void remove() {
            synchronized (ConnectionTable.this) {
                if (entries.remove(this) && --client.connections == 0) {
                    clients.remove(client.network);
                }
            }
        }
    }

    /**
     * Null if the table is full of connections with a better claim.
     *
     * @param evict called, on any thread and under the table's lock, if this connection loses its place
     */
    synchronized @Nullable Entry add(IpAddress address, int capacity, long nowNanos, Runnable evict) {
        IpAddress network = address.isIpv4() ? address : new IpAddress(address.high(), 0);
        while (entries.size() >= capacity) {
            Client known = clients.get(network);
            Entry victim = victim(known == null ? 0 : known.connections, nowNanos);
            if (victim == null) {
                return null;
            }
            victim.remove();
            victim.evict.run();
        }
        Entry entry = new Entry(clients.computeIfAbsent(network, Client::new), evict);
        entry.client.connections++;
        entries.add(entry);
        return entry;
    }

    synchronized int size() {
        return entries.size();
    }

    /**
     * The connection to close for a newcomer; null if there is none. It is the oldest that has not begun its handshake
     * or has stalled, among clients with at least as many as the newcomer's. A client with far more loses one first,
     * even in mid-handshake: against a newcomer with none, that is three or more.
     */
    private @Nullable Entry victim(int newcomersConnections, long nowNanos) {
        int most = 0;
        for (Client client : clients.values()) {
            most = Math.max(most, client.connections);
        }
        boolean isUnfair = most > 2 * (newcomersConnections + 1);
        Entry oldest = null;
        for (Entry entry : entries) {
            if (entry.client.connections >= (isUnfair ? most : newcomersConnections)) {
                if (!entry.hasHandshake || nowNanos - entry.handshakeNanos >= STALLED_NANOS) {
                    return entry;
                }
                oldest = oldest == null ? entry : oldest;
            }
        }
        return isUnfair ? oldest : null;
    }
}
