package io.gnomon.server.migrate;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.serve.Network;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigInteger;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** ntpd's {@code restrict}: the narrowest entry decides, as here, but through flags of which gnomon has only some. */
final class NtpdRestrictions {
    private static final Set<String> REFUSING = Set.of("ignore", "noserve");
    private static final Set<String> CARRIED = Set.of("notrust", "limited", "kod", "noquery");

    /** They guard what gnomon never allows: changes over the network, lists of clients, and peers without a key. */
    private static final Set<String> IMPLIED =
            Set.of("nomodify", "notrap", "lowpriotrap", "nomrulist", "nopeer", "noepeer");

    /** They do not narrow who is served. */
    private static final Set<String> HARMLESS = Set.of("mssntp", "flake", "ippeerlimit", "serverresponse", "fuzz");

    private static final Set<String> BY_PORT = Set.of("ntpport", "non-ntpport");

    private static final List<Network> LOOPBACKS = List.of(Networks.parse("127.0.0.1"), Networks.parse("::1"));

    private final Draft draft;
    private final Map<Network, Entry> entries = new LinkedHashMap<>();

    /** Lines for one network add up. */
    private record Entry(Set<String> flags, List<Line> lines) {
        Entry() {
            this(new HashSet<>(), new ArrayList<>());
        }

        /** A flag with no counterpart, such as "version", turns some clients away; here it turns away all. */
        boolean refuses() {
            return !flags.stream().allMatch(NtpdRestrictions::leavesServed);
        }
    }

    NtpdRestrictions(Dialect dialect, Draft draft) {
        this.draft = draft;
        entries.put(Networks.ALL_IPV4, new Entry());
        entries.put(Networks.ALL_IPV6, new Entry());
        if (dialect == Dialect.NTPSEC) {
            entries.values().forEach(entry -> entry.flags().addAll(List.of("noquery", "limited")));
        }
    }

    void add(Line line) {
        int first = line.argument(0).matches("-[46]") ? 1 : 0;
        boolean hasMask =
                line.arguments().size() > first + 1 && line.argument(first + 1).equalsIgnoreCase("mask");
        Set<String> flags = line.arguments().stream()
                .skip(first + (hasMask ? 3L : 1L))
                .filter(word -> !word.matches("-?\\d+"))
                .map(word -> word.toLowerCase(Locale.ROOT))
                .collect(Collectors.toCollection(TreeSet::new));
        boolean isByPort = flags.removeAll(BY_PORT);
        boolean narrows = line.arguments().stream().anyMatch(word -> word.matches("(?i)ignore|noserve|notrust"))
                || !flags.stream().allMatch(NtpdRestrictions::leavesServed);
        boolean isRemoval = line.directive().equals("unrestrict");
        List<Network> subnets;
        try {
            subnets = subnets(line, first, hasMask);
        } catch (Untranslatable e) {
            if (isRemoval ? flags.isEmpty() : narrows) {
                throw e;
            }
            if (line.argument(first).equals("source")) {
                draft.notNeeded(line, "access rules apply to clients, and never to the replies of sources");
            } else {
                draft.lostSafely(line, e.reason());
            }
            return;
        }
        if (isByPort && (isRemoval || !narrows)) {
            draft.lostSafely(line, "gnomon's rules do not look at a client's port");
            return;
        }
        if (isByPort) {
            flags.add("ignore");
            draft.changed(line, "the network is denied from every port");
        }
        subnets.forEach(subnet -> apply(line, subnet, flags, isRemoval));
    }

    void finish(ListenEntries listening, NtpdRateLimit rateLimit) {
        Map<Network, Entry> served = new LinkedHashMap<>(entries);
        served.values().removeIf(Entry::refuses);
        listening.requiresAuthentication = !served.isEmpty()
                && served.values().stream().allMatch(entry -> entry.flags().contains("notrust"));
        if (!listening.requiresAuthentication) {
            for (Entry entry : served.values()) {
                if (entry.flags().contains("notrust")) {
                    entry.lines()
                            .forEach(
                                    line -> draft.changed(
                                            line,
                                            "the network is denied, because only a whole listener can have require-authentication"));
                }
            }
            served.values().removeIf(entry -> entry.flags().contains("notrust"));
        }
        entries.keySet()
                .forEach(subnet -> (served.containsKey(subnet) ? draft.allow : draft.deny).add(subnet.toString()));
        Predicate<Entry> isLimited = entry -> entry.flags().contains("limited");
        List<Entry> limited = served.values().stream().filter(isLimited).toList();
        rateLimit.finish(
                !limited.isEmpty(),
                networksWhere(served, isLimited.negate()).stream()
                        .map(Network::toString)
                        .toList(),
                limited.stream().anyMatch(entry -> entry.flags().contains("kod")));
        allowQueries();
    }

    private void apply(Line line, Network subnet, Set<String> flags, boolean isRemoval) {
        if (isRemoval) {
            if (flags.isEmpty() && !subnet.equals(Networks.ALL_IPV4) && !subnet.equals(Networks.ALL_IPV6)) {
                entries.remove(subnet);
            } else {
                entries.getOrDefault(subnet, new Entry()).flags().removeAll(flags);
            }
            return;
        }
        Entry entry = entries.computeIfAbsent(subnet, _ -> new Entry());
        entry.flags().addAll(flags);
        entry.lines().add(line);
        for (String flag : flags) {
            if (HARMLESS.contains(flag)) {
                String consequence =
                        flag.equals("mssntp") ? "; members of a Windows domain will not take gnomon's time" : "";
                draft.changed(line, "left out: " + flag + consequence);
            } else if (!leavesServed(flag) && !REFUSING.contains(flag)) {
                draft.changed(line, "the network is denied, because gnomon has nothing like " + flag);
            }
        }
        if (flags.contains("kod") && flags.contains("noserve")) {
            draft.changed(line, "a denied client is told nothing; access.kiss = deny would tell them all");
        }
    }

    /** Mode 6 that is open to everyone is how ntpd came to be used for floods, so that is narrowed to this host. */
    private void allowQueries() {
        Predicate<Entry> mayQuery =
                entry -> Stream.of("ignore", "noquery", "notrust").noneMatch(entry.flags()::contains);
        Map<Network, Entry> rules = new LinkedHashMap<>(entries);
        for (Network loopback : LOOPBACKS) {
            Network everyone = loopback.isIpv4() ? Networks.ALL_IPV4 : Networks.ALL_IPV6;
            Entry fallback = requireNonNull(rules.get(everyone));
            if (mayQuery.test(fallback)) {
                rules.remove(everyone);
                if (rules.keySet().stream().noneMatch(subnet -> subnet.contains(loopback))) {
                    rules.put(loopback, fallback);
                }
                draft.differs(
                        "Without noquery on the default rule, ntpd answers ntpq from anywhere. gnomon answers only the"
                                + " networks in ntpq.allow; add those that monitor it.");
            }
        }
        List<String> networks =
                networksWhere(rules, mayQuery).stream().map(Network::toString).toList();
        if (!networks.isEmpty()) {
            draft.setByDefault("ntpq.allow", networks, "The networks without noquery.");
            draft.differs(
                    "ntpq can read the sources and the system's variables, but cannot list clients or change anything.");
        }
    }

    /** For a setting that is a plain list: all addresses whose narrowest rule meets the condition. */
    private static List<Network> networksWhere(Map<Network, Entry> rules, Predicate<Entry> condition) {
        List<Network> others = rules.keySet().stream()
                .filter(subnet -> !condition.test(requireNonNull(rules.get(subnet))))
                .toList();
        return rules.keySet().stream()
                .filter(subnet -> !others.contains(subnet))
                .flatMap(subnet -> subnet.without(others).stream())
                .distinct()
                .toList();
    }

    private static boolean leavesServed(String flag) {
        return CARRIED.contains(flag) || IMPLIED.contains(flag) || HARMLESS.contains(flag);
    }

    private static List<Network> subnets(Line line, int first, boolean hasMask) {
        String target = line.argument(first);
        if (target.equals("default") && !hasMask) {
            return first == 0
                    ? List.of(Networks.ALL_IPV4, Networks.ALL_IPV6)
                    : List.of(line.argument(0).equals("-4") ? Networks.ALL_IPV4 : Networks.ALL_IPV6);
        }
        if (target.equalsIgnoreCase("localhost") && !hasMask) {
            return LOOPBACKS;
        }
        if (!hasMask) {
            Network subnet = Networks.parse(target);
            if (subnet.address().isAnyLocalAddress() && !target.contains("/")) {
                throw new Untranslatable("with no mask, this may mean one address or all");
            }
            return List.of(subnet);
        }
        InetAddress address = Networks.literal(target);
        InetAddress mask = Networks.literal(line.argument(first + 2));
        int length = new BigInteger(1, mask.getAddress()).bitCount();
        if (!ListenEntries.isSameFamily(address, mask)
                || !Network.of(mask, length).address().equals(mask)) {
            throw new Untranslatable("the mask is not a prefix of the address");
        }
        return List.of(Network.of(address, length));
    }
}
