package io.gnomon.bench.history;

import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import java.net.InetAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Judges one gnomon process. It is shown the world, the wire, the log and what clients are told, and nothing else. */
final class Oracle {
    final Ledger ledger;
    final SafetyCheck safety;
    final UseCheck use;
    final ContinuityCheck continuity;
    final Operator operator;

    private final Node node;
    private final Supplier<Reading> client;
    private final Assumptions assumptions;
    private final MannersCheck manners;

    /** @param client asks gnomon for the time */
    Oracle(Node node, Supplier<Reading> client) {
        this.node = node;
        this.client = client;
        ledger = new Ledger(node);
        assumptions = new Assumptions(node, ledger);
        safety = new SafetyCheck(node, ledger);
        use = new UseCheck(node, ledger);
        continuity = new ContinuityCheck(node);
        operator = new Operator(node, ledger);
        manners = new MannersCheck(node, ledger);
    }

    void eachSecond(Reading reading) {
        node.world.tally.running++;
        assumptions.eachSecond(reading);
        safety.eachSecond(reading);
        use.check(reading);
    }

    void configured(NodeSettings configuration) {
        ledger.configure(configuration.sources());
        manners.excuse();
    }

    void logged(ClockEvent event) {
        node.world.journal.note(node, event);
        if (event instanceof ClockEvent.Stepped stepped) {
            continuity.stepped(stepped);
            safety.stepped();
            use.stepped();
        }
    }

    void resolved(String name, List<InetAddress> addresses) {
        node.world.journal.detail(name, addresses);
        ledger.resolved(name, addresses);
        manners.resolved(name);
    }

    void requested(InetAddress address, Packet request) {
        node.world.journal.detail(node, address);
        ledger.requested(node.world.network.at(address), request);
        manners.requested(address);
    }

    /** Call before gnomon gets the packet. Returns whose sample it is, for {@link #sampled}; null if it is none. */
    @Nullable
    Transcript arriving(Datagram datagram, Packet packet) {
        if (packet.mode() == Mode.CLIENT) {
            return null;
        }
        manners.heardFrom(datagram.from());
        return ledger.received(datagram, packet);
    }

    /** Call when gnomon has had the source's latest sample. */
    void sampled(Transcript source) {
        Reading reading = client.get();
        if (node.world.journal.isTracing()) {
            node.world.journal.detail(
                    node, source + " at stratum " + source.stratum + " is " + source.latest() + "; now " + reading);
        }
        if (!(source.clock instanceof Node)) {
            node.world.stir();
        }
        assumptions.sampled(source, reading.stratum());
        safety.check(reading);
        operator.sampled(reading);
    }

    void resumed() {
        ledger.forget();
        continuity.excuse();
        manners.excuse();
    }

    void paused() {
        ledger.spoil();
        node.breach("the counter has stood still");
    }
}
