package io.gnomon.refclock.health;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Health;
import java.util.Locale;
import java.util.stream.Collectors;

/** A receiver's alarms, each with its remedy. */
@Internal
public final class AlarmText {
    private AlarmText() {}

    /** Empty if no alarm stands. */
    public static String of(Health health) {
        return health.alarms().stream().map(alarm -> explain(alarm, health)).collect(Collectors.joining("; "));
    }

    private static String explain(String alarm, Health health) {
        return switch (alarm) {
            case "spoofing" -> "the receiver reports spoofing, so compare its time with other sources";
            case "jamming" -> "the receiver reports jamming, so look for a transmitter near the antenna";
            case "antenna-short" -> "the antenna is short-circuited, so check its cable and connectors";
            case "antenna-open" -> "the antenna is disconnected, so check its cable and connectors";
            default ->
                String.format(
                        Locale.ROOT,
                        "the receiver's position has moved (it is now %.1f km away), so suspect spoofing, or restart"
                                + " gnomon if the antenna was moved",
                        health.displacementMetres() / 1000);
        };
    }
}
