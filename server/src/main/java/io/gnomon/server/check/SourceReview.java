package io.gnomon.server.check;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Units;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.Header;
import io.gnomon.server.Settings;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.Value;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Whether the sources can ever give the time. */
final class SourceReview {
    /** How fast a bound grows between samples, at the least (RFC 5905's PHI). */
    private static final double TOLERANCE = Units.fromPpm(15);

    private final Value root;
    private final Consumer<String> warnings;

    SourceReview(Value root, Consumer<String> warnings) {
        this.root = root;
        this.warnings = warnings;
    }

    /** @param droppedIn the entries that source-dirs hold now */
    void review(Settings settings, List<Value> droppedIn) {
        Policy policy = settings.clock().policy();
        Map<Object, Value> distinct = new LinkedHashMap<>();
        for (Value entry : root.get("sources").list()) {
            if (distinct.putIfAbsent(requireNonNull(entry.unwrapped()), entry) != null) {
                warn(entry, "repeats an earlier entry, and counts once. Remove it.");
            } else {
                reviewSelection(entry);
                reviewBound(entry, root.get("clock.max-distance").nanos(0, Double.MAX_VALUE));
                reviewAddress(entry, settings.listen());
            }
        }
        reviewVotes(
                Stream.concat(distinct.values().stream(), droppedIn.stream()).toList());
        Policy.Steps steps = policy.steps();
        if (steps.limitSeconds() > 0 && steps.limitSeconds() < steps.thresholdSeconds()) {
            warn(root.get("clock.max-step"), "is less than clock.step-threshold, so every step is refused. Raise it.");
        }
    }

    private void reviewVotes(List<Value> entries) {
        int votes = entries.stream().mapToInt(SourceReview::votes).sum()
                + admitted("accept-peers")
                + admitted("accept-broadcasts");
        Value least = root.get("clock.min-sources");
        String later = root.get("source-dirs").list().isEmpty() ? "" : " until more appear in source-dirs";
        boolean hasFallback = root.get("local-stratum").isSet()
                || root.get("clock.orphan-stratum").isSet();
        if (entries.isEmpty() && votes == 0 && !hasFallback) {
            warn(
                    root.get("sources"),
                    "there is no source" + later
                            + ". Clients are told that the time is unknown, once any holdover has ended."
                            + " Add one, such as { server = \"ntp.example.org\" }.");
        } else if (!entries.isEmpty() && votes == 0) {
            warn(
                    root.get("sources"),
                    "none can be followed" + later
                            + ", since each has no-select or is a pulse, which cannot tell the second. Add a source that can.");
        } else if (votes > 0 && votes < least.integer(1, Integer.MAX_VALUE)) {
            warn(
                    least,
                    "is " + least.text() + ", but at most " + votes + " can agree, so no source is followed" + later
                            + ". Lower it, or add sources.");
        }
    }

    private static int votes(Value entry) {
        if (isOn(entry, "no-select") || isBarePulse(entry)) {
            return 0;
        }
        int usual = entry.get("pool").isSet() ? 4 : entry.get("manycast").isSet() ? 3 : 1;
        return entry.get("count").orElse(usual, count -> count.integer(1, Integer.MAX_VALUE));
    }

    private int admitted(String section) {
        return root.get(section).get("keys").list().isEmpty()
                ? 0
                : root.get(section).get("limit").integer(1, Integer.MAX_VALUE);
    }

    private void reviewSelection(Value entry) {
        for (String key : List.of("prefer", "require")) {
            if (isOn(entry, key) && isOn(entry, "no-select")) {
                warn(entry.get(key), "has no effect, because of no-select. Remove one of the two.");
            }
        }
        if (isOn(entry, "require") && isBarePulse(entry)) {
            warn(
                    entry.get("require"),
                    "has no effect on a pulse, which has no vote. Put it on the source that tells the second.");
        }
    }

    private void reviewBound(Value entry, long maxDistanceNanos) {
        Value accuracy = entry.get("accuracy");
        if (accuracy.isSet() && accuracy.nanos(0, Double.MAX_VALUE) > maxDistanceNanos) {
            warn(
                    accuracy,
                    "is wider than clock.max-distance, so this source is never followed. Change one of the two.");
        }
        Value poll = entry.get("min-poll");
        if (poll.isSet()
                && isOnNetwork(entry)
                && TOLERANCE * Units.log2SecondsToNanos(poll.integer(-64, 64)) > maxDistanceNanos) {
            warn(poll, "is so long that the error bound passes clock.max-distance between polls. Lower it.");
        }
    }

    private void reviewAddress(Value entry, ListenSettings listen) {
        Value server = entry.get("server");
        if (!server.isSet() || isOn(entry, "nts")) {
            return;
        }
        HostPort target = HostPort.parse(server.text(), Header.NTP_PORT);
        Optional<InetAddress> address = AddressLiteral.parse(target.host().replaceFirst("^localhost$", "127.0.0.1"))
                .map(AddressLiteral::address);
        if (target.host().matches("127\\.127\\.\\d+\\.\\d+")) {
            warn(
                    server,
                    "is how ntpd names a reference clock, but to gnomon it is this host. Use local-stratum, or an"
                            + " entry such as { shm = 0 }.");
        } else if (address.isPresent()
                && listen.endpoints().stream().anyMatch(own -> reaches(address.get(), target.port(), own.address()))) {
            warn(server, "is this server's own address, and a server cannot follow itself. Remove it.");
        }
    }

    private static boolean reaches(InetAddress address, int port, InetSocketAddress listener) {
        InetAddress own = listener.getAddress();
        return port == listener.getPort()
                && (own.equals(address)
                        || (own.isAnyLocalAddress()
                                && address.isLoopbackAddress()
                                && own.getClass() == address.getClass()));
    }

    private static boolean isOnNetwork(Value entry) {
        return Stream.of("server", "pool", "peer")
                .anyMatch(kind -> entry.get(kind).isSet());
    }

    private static boolean isBarePulse(Value entry) {
        return entry.get("pps").isSet() && !entry.get("gnss").isSet();
    }

    private static boolean isOn(Value entry, String key) {
        return entry.get(key).orElse(false, Value::bool);
    }

    private void warn(Value setting, String remark) {
        warnings.accept(setting.describe(remark));
    }
}
