package io.gnomon.server.check;

import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.Value;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Settings that have been changed, but only tune something that is off. */
final class UnusedSettings {
    private static final List<Rule> RULES = List.of(
            new Rule(
                    "rate-limit.enabled is false",
                    root -> !root.get("rate-limit.enabled").bool(),
                    "rate-limit.per-second rate-limit.burst rate-limit.exempt rate-limit.network.per-second nts.handshake-interval nts.handshake-burst"),
            without("rate-limit.network.per-second", "rate-limit.network.burst"),
            without("keys-file", "keys-format trusted-keys"),
            without("nts.certificate", "nts.ntp-server nts.ntp-port nts.max-connections nts.timeout nts.threads"),
            without("clock.orphan-stratum", "clock.orphan-wait"),
            without("accept-peers.keys", "accept-peers.limit"),
            without("accept-broadcasts.keys", "accept-broadcasts.limit"),
            without("chronyc.listen", "chronyc.allow"),
            without("audit.dir", "audit.keep"),
            without("http.listen", "http.show-clients http.host-names"),
            new Rule(
                    "transport is nio",
                    root -> root.get("transport").text().equalsIgnoreCase("nio"),
                    "hardware-timestamps"),
            new Rule("no broadcast is accepted", UnusedSettings::takesNoBroadcast, "multicast-groups"));

    /** @param names the settings that are of no use while the condition holds, separated by spaces */
    private record Rule(String condition, Predicate<Value> holds, String names) {}

    private UnusedSettings() {}

    static void review(Value root, Consumer<String> warnings) {
        Value defaults = SettingsLayers.defaults();
        for (Rule rule : RULES) {
            if (rule.holds.test(root)) {
                Stream.of(rule.names.split(" ", -1))
                        .filter(name -> !Objects.equals(
                                String.valueOf(root.get(name).unwrapped()),
                                String.valueOf(defaults.get(name).unwrapped())))
                        .map(name -> root.get(name)
                                .describe("has no effect while " + rule.condition + ". Change that, or remove this."))
                        .forEach(warnings);
            }
        }
    }

    private static Rule without(String needed, String names) {
        return new Rule(needed + " is not set", root -> root.get(needed).list().isEmpty(), names);
    }

    private static boolean takesNoBroadcast(Value root) {
        return root.get("accept-broadcasts.keys").list().isEmpty()
                && root.get("sources").list().stream()
                        .noneMatch(entry -> entry.get("broadcast").isSet());
    }
}
