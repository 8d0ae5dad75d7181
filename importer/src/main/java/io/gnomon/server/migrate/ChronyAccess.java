package io.gnomon.server.migrate;

import io.gnomon.core.serve.Network;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** chrony's {@code allow} and {@code deny}, whose order matters, as rules of which the narrowest decides. */
final class ChronyAccess {
    private final Map<Network, Boolean> isAllowed = new LinkedHashMap<>();

    void add(Line line) {
        boolean overridesAll = !line.arguments().isEmpty() && line.argument(0).equalsIgnoreCase("all");
        List<String> rest =
                line.arguments().subList(overridesAll ? 1 : 0, line.arguments().size());
        if (rest.size() > 1) {
            throw new Untranslatable("a rule takes one network");
        }
        for (Network subnet :
                rest.isEmpty() ? List.of(Networks.ALL_IPV4, Networks.ALL_IPV6) : List.of(subnet(rest.getFirst()))) {
            isAllowed
                    .keySet()
                    .removeIf(earlier -> subnet.contains(earlier) && (overridesAll || level(earlier) == level(subnet)));
            isAllowed.put(subnet, line.directive().endsWith("allow"));
        }
    }

    void finish(Draft draft) {
        isAllowed.forEach((subnet, allows) -> (allows ? draft.allow : draft.deny).add(subnet.toString()));
    }

    /** For a setting that is a plain list: all addresses whose narrowest rule allows them. */
    List<Network> allowed() {
        List<Network> denied = isAllowed.keySet().stream()
                .filter(subnet -> !isAllowed.getOrDefault(subnet, false))
                .toList();
        return isAllowed.keySet().stream()
                .flatMap(subnet -> subnet.without(denied).stream())
                .distinct()
                .toList();
    }

    /** By chrony.conf(5), a rule overwrites the earlier ones inside it whose prefix ends in the same four bits. */
    private static int level(Network subnet) {
        return Math.ceilDiv(subnet.prefixLength(), 4);
    }

    /** "192.168" is short for 192.168.0.0/16. */
    private static Network subnet(String text) {
        if (text.equalsIgnoreCase("localhost")) {
            return Networks.parse("127.0.0.1");
        }
        Matcher shortened = Pattern.compile("(\\d+(?:\\.\\d+){0,2})(/.*)?").matcher(text);
        if (!shortened.matches()) {
            return Networks.parse(text);
        }
        int octets = shortened.group(1).split("\\.", -1).length;
        return Networks.parse(shortened.group(1)
                + ".0".repeat(4 - octets)
                + Objects.requireNonNullElse(shortened.group(2), "/" + octets * 8));
    }
}
