package io.gnomon.bench.history;

import static java.util.Objects.requireNonNull;

import io.gnomon.bench.upstream.SimulatedSources;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Packet;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;

/** Addresses, names, and the routes between machines. */
final class Topology {
    private static final int ANSWERS_PER_LOOKUP = 4;

    private record Pair(Endpoint from, Endpoint to) {}

    private final TrueTime time;
    private final Dice dice;
    private final Runnable onChange;
    private final Map<InetAddress, Endpoint> endpoints = new HashMap<>();
    private final Map<String, List<InetAddress>> zones = new HashMap<>();
    private final Map<Pair, OneWayRoute> routes = new LinkedHashMap<>();

    /** How many partitions lie across each direction. */
    private final Map<Pair, Integer> cuts = new HashMap<>();

    private int resolverOutages;

    /** @param onChange runs whenever a name, a route or a partition changes */
    Topology(TrueTime time, Dice dice, Runnable onChange) {
        this.onChange = onChange;
        this.time = time;
        this.dice = dice;
    }

    /** A machine may have several addresses. */
    void attach(InetAddress address, Endpoint endpoint) {
        endpoints.put(address, endpoint);
        publish(address.getHostAddress(), List.of(address));
    }

    Endpoint at(InetAddress address) {
        return requireNonNull(endpoints.get(address));
    }

    void publish(String name, List<InetAddress> addresses) {
        zones.put(name, addresses);
        onChange.run();
    }

    List<InetAddress> addressesOf(String name) {
        return requireNonNull(zones.get(name));
    }

    /** A few of the name's addresses, as the NTP Pool's servers give them. */
    List<InetAddress> resolve(String name) {
        List<InetAddress> addresses = new ArrayList<>(resolverOutages > 0 ? List.of() : addressesOf(name));
        Collections.shuffle(addresses, dice.random);
        return addresses.subList(0, Math.min(ANSWERS_PER_LOOKUP, addresses.size()));
    }

    void breakResolver(double seconds) {
        lasting(seconds, change -> resolverOutages += change);
    }

    void cut(Endpoint from, Endpoint to, double seconds) {
        lasting(seconds, change -> cuts.merge(new Pair(from, to), change, Integer::sum));
    }

    private void lasting(double seconds, IntConsumer count) {
        count.accept(1);
        onChange.run();
        time.after(seconds, () -> {
            count.accept(-1);
            onChange.run();
        });
    }

    void reroute(Endpoint from, Endpoint to) {
        route(from, to).change();
        onChange.run();
    }

    /** Gives both directions this delay, short queues and no loss, in place of what chance would. */
    void wire(Endpoint one, Endpoint other, double distanceSeconds) {
        routes.put(new Pair(one, other), OneWayRoute.even(distanceSeconds, dice.split()));
        routes.put(new Pair(other, one), OneWayRoute.even(distanceSeconds, dice.split()));
    }

    /** In either direction, but for one packet in twenty. */
    double longestDelaySeconds(Endpoint one, Endpoint other) {
        return Math.max(route(one, other).longDelaySeconds(), route(other, one).longDelaySeconds());
    }

    /** How far the difference between the two directions can put a sample off. */
    double asymmetrySeconds(Endpoint one, Endpoint other) {
        OneWayRoute out = route(one, other);
        OneWayRoute back = route(other, one);
        return Math.max(out.longDelaySeconds() - back.floorSeconds(), back.longDelaySeconds() - out.floorSeconds()) / 2;
    }

    boolean connects(Endpoint one, Endpoint other) {
        return !isCut(new Pair(one, other)) && !isCut(new Pair(other, one));
    }

    boolean resolves() {
        return resolverOutages == 0;
    }

    private boolean isCut(Pair pair) {
        return cuts.getOrDefault(pair, 0) > 0;
    }

    private OneWayRoute route(Endpoint from, Endpoint to) {
        return routes.computeIfAbsent(new Pair(from, to), _ -> {
            double distanceSeconds = from instanceof NtpServer server
                    ? server.distanceSeconds()
                    : to instanceof NtpServer server ? server.distanceSeconds() : dice.scale(20e-6, 5e-3);
            return new OneWayRoute(distanceSeconds, dice.split());
        });
    }

    /** Sends a request to a listener. */
    void send(InetAddress from, int fromSocket, InetAddress to, byte[] packet) {
        send(from, fromSocket, to, SimulatedSources.LISTENER, packet, 0);
    }

    void answer(Datagram request, Packet reply) {
        byte[] bytes = new byte[Header.LENGTH];
        reply.write(Unpooled.wrappedBuffer(bytes));
        send(request.to(), request.toSocket(), request.from(), request.fromSocket(), bytes, request.flightSeconds());
    }

    private void send(
            InetAddress from, int fromSocket, InetAddress to, int toSocket, byte[] bytes, double outwardSeconds) {
        Endpoint receiver = at(to);
        double delaySeconds = route(at(from), receiver).nextDelaySeconds();
        if (delaySeconds >= 0 && !isCut(new Pair(at(from), receiver))) {
            Datagram datagram =
                    new Datagram(from, fromSocket, to, toSocket, bytes, time.utcNanos(), outwardSeconds, delaySeconds);
            time.after(delaySeconds, () -> receiver.receive(datagram));
        }
    }
}
