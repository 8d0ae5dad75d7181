package io.gnomon.bench.simulation;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.association.AssociationOptions;
import io.gnomon.core.association.ClientAssociation;
import io.gnomon.core.association.LocalNode;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.sync.ClockEvent;
import io.gnomon.core.sync.Memory;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.sync.Timekeeper;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.Inet4Address;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;

/** One gnomon in a simulated world. The same inputs always give the same run. */
public final class Simulation {
    private static final long SECOND_NANOS = Timestamps.NANOS_PER_SECOND;

    /** The local clock counts from the host's boot. */
    private static final long BOOT_NANOS = 1000 * SECOND_NANOS;

    private record Event(long elapsedNanos, long order, Runnable action) {}

    private final Reality world;
    private final Timekeeper timekeeper;
    private final LocalNode node;
    private final List<ClockEvent> events = new ArrayList<>();
    private final List<Link> links = new ArrayList<>();
    private final ByteBuf wire = Unpooled.buffer(Header.LENGTH);
    private final PriorityQueue<Event> queue =
            new PriorityQueue<>(Comparator.comparingLong(Event::elapsedNanos).thenComparingLong(Event::order));
    private long scheduled;
    private long elapsedNanos;
    private int second;
    private double gainedNanos;
    private double frequency;
    private long sleptNanos;
    private long hostOffsetNanos;
    private long requests;

    public Simulation(Reality world, Policy policy, Memory memory) {
        this.world = world;
        frequency = world.frequency().applyAsDouble(0);
        hostOffsetNanos = world.utcNanos(0) + secondsToNanos(world.hostErrorSeconds()) - BOOT_NANOS;
        timekeeper =
                new Timekeeper(policy, memory, SimulatedServer.PRECISION, 1, BOOT_NANOS, hostOffsetNanos, events::add);
        node = new LocalNode(timekeeper, _ -> false, new SplittableRandom(1));
    }

    public SourceFeed add(SimulatedServer server, SourceOptions options, boolean burst) {
        int number = links.size() + 1;
        SourceFeed feed = timekeeper.register("server " + number, SourceRole.NETWORK, options);
        ClientAssociation association = new ClientAssociation(
                AssociationOptions.plain(options.minPoll(), options.maxPoll(), burst),
                Inet4Address.ofLiteral("192.0.2." + number),
                feed,
                node,
                localNanos());
        Link link = new Link(server, association);
        links.add(link);
        link.plan();
        return feed;
    }

    /**
     * Adds a device that gives a sample in the middle of each second.
     *
     * @param errorSeconds of the sample at each true time; NaN while the device has no fix
     * @param boundSeconds what its driver vouches for at that time
     */
    public SourceFeed addDevice(
            SourceRole role,
            SourceOptions options,
            DoubleUnaryOperator errorSeconds,
            DoubleUnaryOperator boundSeconds) {
        SourceFeed feed = timekeeper.register("device", role, options);
        at(elapsedNanos + SECOND_NANOS / 2, () -> sampleDevice(feed, errorSeconds, boundSeconds));
        return feed;
    }

    /** Runs for this many seconds, and scores the served clock at the end of each. */
    public Score run(int seconds) {
        Score score = new Score();
        for (int count = 0; count < seconds; count++) {
            long endNanos = (second + 1) * SECOND_NANOS;
            while (!queue.isEmpty() && queue.element().elapsedNanos() < endNanos) {
                Event event = queue.remove();
                elapsedNanos = Math.max(elapsedNanos, event.elapsedNanos());
                event.action().run();
            }
            elapsedNanos = endNanos;
            gainedNanos += frequency * SECOND_NANOS;
            frequency = world.frequency().applyAsDouble(++second);
            score.add(errorSeconds(), state().isFitToUse(), boundSeconds());
            timekeeper.tick(localNanos(), hostOffsetNanos);
        }
        return score;
    }

    public void stepHostClock(double seconds) {
        hostOffsetNanos += secondsToNanos(seconds);
    }

    /** True time passes while the local clock stands still. */
    public void suspend(int seconds) {
        pause(seconds);
        stepHostClock(seconds);
        timekeeper.resumed(localNanos(), hostOffsetNanos);
    }

    /** True time passes while the local clock stands still, and nothing tells of it. */
    public void pause(int seconds) {
        sleptNanos += seconds * SECOND_NANOS;
    }

    public Timekeeper timekeeper() {
        return timekeeper;
    }

    public ClockSnapshot snapshot() {
        return timekeeper.snapshot();
    }

    public ClockState state() {
        return snapshot().stateAt(localNanos());
    }

    /** How many requests have been sent to all servers since the start, lost ones included. */
    public long requests() {
        return requests;
    }

    public List<ClockEvent> events() {
        return events;
    }

    public long localNanos() {
        return BOOT_NANOS + elapsedNanos + Math.round(gainedNanos + (elapsedNanos - second * SECOND_NANOS) * frequency);
    }

    public long trueUtcNanos() {
        return world.utcNanos(elapsedNanos + sleptNanos);
    }

    /** The served clock minus true time. */
    public double errorSeconds() {
        return nanosToSeconds(snapshot().timeNanos(localNanos()) - trueUtcNanos());
    }

    public double boundSeconds() {
        return snapshot().rootDistanceSeconds(localNanos());
    }

    private void sampleDevice(SourceFeed feed, DoubleUnaryOperator errorSeconds, DoubleUnaryOperator boundSeconds) {
        double error = errorSeconds.applyAsDouble(nanosToSeconds(elapsedNanos));
        if (Double.isNaN(error)) {
            feed.withdraw(localNanos());
        } else {
            long timeNanos = trueUtcNanos() + secondsToNanos(error);
            double bound = boundSeconds.applyAsDouble(nanosToSeconds(elapsedNanos));
            feed.offer(
                    Sample.ofReferenceClock(localNanos(), timeNanos, bound, Leap.NONE, ReferenceId.ofText("GPS")),
                    localNanos());
        }
        at(elapsedNanos + SECOND_NANOS, () -> sampleDevice(feed, errorSeconds, boundSeconds));
    }

    private void at(long whenNanos, Runnable action) {
        queue.add(new Event(whenNanos, scheduled++, action));
    }

    /** An association, the path and the server at its far end. */
    private final class Link {
        private final SimulatedServer server;
        private final ClientAssociation association;
        private long plans;

        Link(SimulatedServer server, ClientAssociation association) {
            this.server = server;
            this.association = association;
        }

        /** Looks again at least once a second, since the wanted interval can shrink at any time. */
        void plan() {
            long waitNanos = Math.clamp(association.nextPollLocalNanos() - localNanos(), 0, SECOND_NANOS);
            long plan = ++plans;
            at(elapsedNanos + waitNanos, () -> {
                if (plan == plans) {
                    pollIfDue();
                    plan();
                }
            });
        }

        private void pollIfDue() {
            if (association.nextPollLocalNanos() <= localNanos() && association.poll(wire.clear(), localNanos())) {
                requests++;
                Packet request = Packet.read(wire);
                travel(server.outSeconds(), () -> answer(request));
            }
        }

        private void answer(Packet request) {
            Packet reply = server.answer(request, nanosToSeconds(elapsedNanos), trueUtcNanos());
            travel(server.backSeconds(), () -> {
                association.receive(reply.write(wire), localNanos(), localNanos());
                plan();
            });
        }

        private void travel(DoubleUnaryOperator path, Runnable onArrival) {
            double delaySeconds = path.applyAsDouble(nanosToSeconds(elapsedNanos));
            if (delaySeconds >= 0) {
                at(elapsedNanos + secondsToNanos(delaySeconds), onArrival);
            }
        }
    }
}
