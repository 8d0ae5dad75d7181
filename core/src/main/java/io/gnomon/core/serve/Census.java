package io.gnomon.core.serve;

import io.gnomon.core.status.Outcome;

/** One worker's tables of who sends to it: the heaviest and the number of clients, and the same of their networks. */
final class Census {
    final HeavyClients heavyClients = new HeavyClients();
    final HeavyClients heavyNetworks = new HeavyClients();
    final DistinctClients clients = new DistinctClients();
    final DistinctClients networks = new DistinctClients();
    final DistinctClients junkSenders = new DistinctClients();

    void advance(long nowLocalNanos) {
        heavyClients.advance(nowLocalNanos);
        heavyNetworks.advance(nowLocalNanos);
        clients.advance(nowLocalNanos);
        networks.advance(nowLocalNanos);
        junkSenders.advance(nowLocalNanos);
    }

    /** See {@link RateLimitTable#prefetch}. */
    long prefetch(Slot slot) {
        return heavyClients.prefetch(slot.clientHash)
                ^ clients.prefetch(slot.clientHash)
                ^ heavyNetworks.prefetch(slot.networkHash)
                ^ networks.prefetch(slot.networkHash);
    }

    void count(Slot slot, Outcome outcome) {
        if (outcome == Outcome.PEER || outcome == Outcome.NTPQ || outcome == Outcome.GROUP_ADDRESSED) {
            return;
        }
        heavyClients.count(slot.client, slot.clientHash, outcome);
        heavyNetworks.count(slot.network, slot.networkHash, outcome);
        if (outcome.isJunk()) {
            junkSenders.count(slot.clientHash);
        } else {
            clients.count(slot.clientHash);
            networks.count(slot.networkHash);
        }
    }
}
