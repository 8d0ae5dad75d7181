package io.gnomon.server.migrate;

import io.gnomon.core.serve.Network;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.migrate.ListenEntries.Place;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** ntpd's {@code interface}: the last rule that matches an address decides, and with none it stays closed. */
final class NtpdInterfaces {
    private static final Place LOOPBACK = new Place(InetAddress.ofLiteral("127.0.0.1"), "");

    private final Set<Place> open = new LinkedHashSet<>();
    private final List<Line> lines = new ArrayList<>();

    void add(Line line, Draft draft) {
        lines.add(line);
        boolean listens = line.argument(0).equals("listen");
        String target = line.argument(1);
        if (target.equals("wildcard")) {
            draft.notNeeded(line, "ntpd answers only from the addresses that it opens one by one");
        } else if (target.matches("all|ipv4|ipv6")) {
            families(target, listens);
        } else if (target.matches("[A-Za-z][\\w.-]*")) {
            named(target, listens);
        } else if (listens) {
            try {
                open.add(new Place(Networks.literal(target), ""));
            } catch (Untranslatable e) {
                draft.lostSafely(
                        line, "gnomon binds single addresses and whole interfaces; add those meant here to listen");
            }
        } else if (!open.isEmpty()) {
            Network closed = Networks.parse(target);
            if (open.stream().anyMatch(place -> isWildcardFor(place, closed.address()))) {
                throw new Untranslatable("gnomon cannot leave an address out; put the others in listen");
            }
            open.removeIf(place -> closed.contains(Networks.of(place.address())));
        }
    }

    private void families(String target, boolean listens) {
        for (Network family : List.of(Networks.ALL_IPV4, Networks.ALL_IPV6)) {
            if (!target.equals(family.isIpv4() ? "ipv6" : "ipv4")) {
                open.removeIf(place -> ListenEntries.isSameFamily(place.address(), family.address()));
                if (listens) {
                    open.add(new Place(family.address(), ""));
                }
            }
        }
    }

    private void named(String interfaceName, boolean listens) {
        if (listens) {
            ListenEntries.WILDCARDS.forEach(wildcard -> open.add(new Place(wildcard, interfaceName)));
        } else if (open.stream().anyMatch(place -> place.interfaceName().isEmpty())) {
            throw new Untranslatable("gnomon cannot leave an interface out; put the others in listen");
        } else {
            open.removeIf(place -> place.interfaceName().equals(interfaceName));
        }
    }

    void finish(ListenEntries listening) {
        if (lines.isEmpty()) {
            return;
        }
        // ntpd keeps IPv4's loopback open whatever the rules say.
        if (!open.contains(new Place(Networks.ALL_IPV4.address(), "lo"))) {
            open.add(LOOPBACK);
        }
        listening.replaceAll(
                lines, open.stream().filter(place -> !isCovered(place)).toList());
    }

    private boolean isCovered(Place place) {
        return open.stream()
                .anyMatch(other -> !other.equals(place)
                        && other.interfaceName().isEmpty()
                        && isWildcardFor(other, place.address()));
    }

    private static boolean isWildcardFor(Place place, InetAddress address) {
        return place.address().isAnyLocalAddress() && ListenEntries.isSameFamily(place.address(), address);
    }
}
