package io.gnomon.server.check;

import io.gnomon.core.serve.Network;
import io.gnomon.server.Settings;
import io.gnomon.server.settings.Value;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Whether the clients that are meant to be answered can be, and no others. */
final class ServingReview {
    private final Value root;
    private final Consumer<String> warnings;

    ServingReview(Value root, Consumer<String> warnings) {
        this.root = root;
        this.warnings = warnings;
    }

    void review(Settings settings) {
        if (settings.listen().endpoints().isEmpty()) {
            reviewWithoutListener();
        } else {
            reviewAccess();
        }
        for (Value entry : root.get("listen").list()) {
            if (entry.isObject()) {
                reviewListener(entry, settings.listen().forcesPortable());
            }
        }
    }

    private void reviewWithoutListener() {
        boolean hasOtherUse = root.get("clock.steer-system-clock").bool()
                || root.get("clockbound-file").isSet()
                || root.get("nts.certificate").isSet();
        if (!hasOtherUse) {
            warn(root.get("listen"), "is empty, so no client is answered. Add an address, such as \"0.0.0.0:123\".");
        }
        Stream<Value> entries = root.get("sources").list().stream()
                .flatMap(entry -> Stream.of(entry.get("peer"), entry.get("broadcast")));
        Stream<Value> lists = Stream.of("accept-peers.keys", "accept-broadcasts.keys", "broadcast", "ntpq.allow")
                .map(root::get);
        Stream.concat(entries, lists)
                .filter(setting -> !setting.list().isEmpty())
                .forEach(setting -> warn(setting, "needs a listener, and listen is empty. Add an address there."));
    }

    private void reviewAccess() {
        Value allow = root.get("access.allow");
        Set<Network> allowed = new HashSet<>(allow.list(entry -> entry.parsed(Network::parse)));
        Set<Network> denied = new HashSet<>(root.get("access.deny").list(entry -> entry.parsed(Network::parse)));
        boolean extendsDefault = allow.list().stream().anyMatch(entry -> !entry.isExplicit());
        if (allowed.isEmpty()) {
            warn(allow, "is empty, so no client is answered. Name the networks to serve, such as \"192.0.2.0/24\".");
        }
        List<Network> everyone = Stream.of("0.0.0.0/0", "::/0")
                .map(Network::parse)
                .filter(allowed::contains)
                .toList();
        for (Value entry : allow.list()) {
            Network network = entry.parsed(Network::parse);
            if (denied.contains(network) && (entry.isExplicit() || denied.containsAll(allowed))) {
                warn(entry, entry.text() + " is in access.deny too, which wins a tie. Remove it from one of the two.");
            } else if (entry.isExplicit()
                    && extendsDefault
                    && everyone.stream().anyMatch(all -> holds(all, network))
                    && denied.stream().noneMatch(wider -> holds(wider, network))) {
                warn(entry, "is added to the default, which allows everyone. To allow only some, write = and not +=.");
            }
        }
    }

    private static boolean holds(Network wider, Network narrower) {
        return wider.prefixLength() <= narrower.prefixLength() && wider.contains(narrower.high(), narrower.low());
    }

    private void reviewListener(Value entry, boolean isPortable) {
        Value strict = entry.get("require-authentication");
        if (strict.orElse(false, Value::bool)
                && Stream.of("keys-file", "nts.certificate", "nts.secret-file")
                        .noneMatch(name -> root.get(name).isSet())) {
            warn(strict, "no client can authenticate, so none is answered. Set keys-file, or nts.certificate.");
        }
        for (String key : List.of("interface", "manycast")) {
            if (isPortable && !entry.get(key).list().isEmpty()) {
                warn(
                        entry.get(key),
                        "cannot work with transport = nio, so the server will not start. Remove one of the two.");
            }
        }
    }

    private void warn(Value setting, String remark) {
        warnings.accept(setting.describe(remark));
    }
}
