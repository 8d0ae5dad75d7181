package io.gnomon.server.migrate;

import io.gnomon.core.serve.Network;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * ntpd-rs's {@code [[server]]}. Each has lists and a limit of its own, whereas gnomon has one set for all listeners. So a
 * client is served only if every server of its address family would have served it.
 */
final class NtpdRsServers {
    private static final List<Network> EVERYONE = List.of(Networks.ALL_IPV4, Networks.ALL_IPV6);
    private static final Pattern SOCKET = Pattern.compile("([\\d.]+|\\[.*]):(\\d+)");

    private final Draft draft;
    private final List<Server> servers = new ArrayList<>();
    private final Set<String> actions = new HashSet<>();

    /** @param cutoffMillis the least time between one client's requests, or 0 */
    private record Server(
            Line line,
            InetAddress address,
            int port,
            List<Network> allowed,
            List<Network> denied,
            boolean requiresNts,
            long cutoffMillis) {

        Server at(InetAddress other) {
            return new Server(line, other, port, allowed, denied, requiresNts, cutoffMillis);
        }
    }

    NtpdRsServers(Draft draft) {
        this.draft = draft;
    }

    void translate(TomlSection root) {
        guard(root.line("server"), () -> root.sections("server").forEach(table -> guard(table.line, () -> add(table))));
        addIpv4OfWildcards();
        draft.set(
                servers.stream().map(Server::line).toList(),
                Map.of("listen", servers.stream().map(NtpdRsServers::entry).toList()));
        if (servers.isEmpty()) {
            return;
        }
        EVERYONE.forEach(this::admit);
        limitRate();
        if (actions.equals(Set.of("deny"))) {
            draft.setByDefault("access.kiss", "deny", "The lists' action.");
        } else if (actions.contains("deny")) {
            draft.differs("A denied client is told nothing; access.kiss = deny would tell them all.");
        }
        draft.differs("The clients that are served may also ask in NTP versions 1 and 2, and not in version 5.");
    }

    private void guard(Line line, Runnable translation) {
        try {
            translation.run();
        } catch (Untranslatable e) {
            draft.closes(line, e.reason());
        }
    }

    private void add(TomlSection table) {
        Matcher socket = SOCKET.matcher(table.requiredText("listen"));
        if (!socket.matches()) {
            throw new Untranslatable("listen must be an IP address with a port, such as \"0.0.0.0:123\"");
        }
        if (!table.list("accept-ntp-versions", Long.class)
                .map(versions -> versions.containsAll(List.of(3L, 4L)))
                .orElse(true)) {
            draft.closes(table.line("accept-ntp-versions"), "gnomon cannot turn clients away by their NTP version");
        }
        long cacheSize = table.whole("rate-limiting-cache-size").orElse(0L);
        long cutoffMillis = table.whole("rate-limiting-cutoff-ms").orElse(0L);
        servers.add(new Server(
                table.line,
                Networks.literal(socket.group(1)),
                ListenEntries.port(socket.group(2)),
                table.section("allowlist").map(this::networks).orElse(EVERYONE),
                table.section("denylist").map(this::networks).orElse(List.of()),
                !table.take("require-nts").orElse(false).equals(false),
                cacheSize > 0 ? cutoffMillis : 0));
        closeForLeftOver(table);
    }

    private List<Network> networks(TomlSection list) {
        actions.add(list.text("action").orElse("ignore"));
        List<String> filter =
                list.list("filter", String.class).orElseThrow(() -> new Untranslatable("a list's filter is missing"));
        closeForLeftOver(list);
        return filter.stream().map(Networks::parse).toList();
    }

    private void closeForLeftOver(TomlSection table) {
        table.leftOver().forEach(key -> draft.closes(table.line(key), "gnomon does not know this setting"));
    }

    /** On Linux, ntpd-rs's socket on [::] takes in IPv4 too. gnomon's does not. */
    private void addIpv4OfWildcards() {
        Set<Integer> ipv4Ports = servers.stream()
                .filter(server -> server.address instanceof Inet4Address)
                .map(Server::port)
                .collect(Collectors.toSet());
        for (Server server : List.copyOf(servers)) {
            if (server.address.equals(Networks.ALL_IPV6.address()) && !ipv4Ports.contains(server.port)) {
                servers.add(server.at(Networks.ALL_IPV4.address()));
            }
        }
    }

    private static Object entry(Server server) {
        String address = ListenEntries.text(server.address, server.port);
        return server.requiresNts ? new TreeMap<>(Map.of("address", address, "require-authentication", true)) : address;
    }

    private void admit(Network family) {
        List<Server> own = servers.stream()
                .filter(server -> ListenEntries.isSameFamily(server.address, family.address()))
                .toList();
        List<Network> allowed = own.isEmpty() ? List.of() : List.of(family);
        for (Server server : own) {
            allowed = common(allowed, server.allowed);
        }
        List<Network> denied = own.stream()
                .flatMap(server -> server.denied.stream())
                .filter(family::contains)
                .toList();
        // The denylist wins however wide it is, whereas in gnomon the narrower network does.
        allowed.stream()
                .filter(subnet -> denied.stream().noneMatch(wider -> wider.contains(subnet)))
                .forEach(subnet -> draft.allow.add(subnet.toString()));
        denied.forEach(subnet -> draft.deny.add(subnet.toString()));
        if (own.stream()
                        .map(server -> List.of(server.allowed, server.denied))
                        .distinct()
                        .count()
                > 1) {
            own.forEach(server -> draft.changed(
                    server.line, "all listeners share one list, so only clients that each of them admits are served"));
        }
    }

    /** Two networks overlap only if one holds the other. */
    private static List<Network> common(List<Network> some, List<Network> others) {
        return Stream.concat(
                        others.stream().filter(inner -> some.stream().anyMatch(outer -> outer.contains(inner))),
                        some.stream().filter(inner -> others.stream().anyMatch(outer -> outer.contains(inner))))
                .distinct()
                .toList();
    }

    private void limitRate() {
        Server strictest = Collections.max(servers, Comparator.comparingLong(Server::cutoffMillis));
        if (strictest.cutoffMillis <= 0) {
            draft.setByDefault("rate-limit.enabled", false, "Without a cache and a cutoff, ntpd-rs limits no one.");
            return;
        }
        draft.set(
                List.of(strictest.line),
                RateLimits.of(strictest.line, draft, 1000.0 / (double) strictest.cutoffMillis, 1));
        draft.set(strictest.line, "rate-limit.kiss", false);
        draft.changed(strictest.line, "its rate limit holds for every listener, and an IPv6 /64 counts as one client");
    }
}
