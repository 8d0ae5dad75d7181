package io.gnomon.server.clock;

import static io.gnomon.core.Units.fromPpm;
import static io.gnomon.core.Units.nanosToSeconds;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.sync.DisciplineKind;
import io.gnomon.core.sync.Policy;
import io.gnomon.linux.Libc;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** How the clock is kept. */
public record ClockSettings(
        Policy policy,
        @Nullable Path leapFile,
        boolean steersSystemClock,
        @Nullable Path clockBoundFile) {
    private static final double YEAR_SECONDS = 365 * 86_400;

    /** With no ClockBound segment. */
    public ClockSettings(Policy policy, @Nullable Path leapFile, boolean steersSystemClock) {
        this(policy, leapFile, steersSystemClock, null);
    }

    public static ClockSettings read(Value root) {
        Value clock = root.get("clock");
        Value steer = clock.get("steer-system-clock");
        if (steer.bool() && !Libc.isSupported()) {
            throw steer.error("needs Linux on x86-64 or arm64. Set it to false.");
        }
        Value segment = root.get("clockbound-file");
        if (segment.isSet() && !Libc.isSupported()) {
            throw segment.error("needs Linux on x86-64 or arm64. Remove it.");
        }
        Policy policy = new Policy(
                discipline(clock.get("discipline")),
                clock.get("min-sources").integer(1, 64),
                seconds(clock.get("max-distance"), 0.01, 15),
                seconds(clock.get("max-holdover"), 0, YEAR_SECONDS),
                fromPpm(clock.get("max-slew-ppm").number(100, 100_000)),
                steps(clock),
                fallback(root.get("local-stratum"), root.get("local-activate"), clock),
                fromPpm(clock.get("stability-ppm").number(0.0001, 500)));
        return new ClockSettings(
                policy, clock.get("leap-file").orNull(Value::path), steer.bool(), segment.orNull(Value::path));
    }

    /** Logs what a server would about the leap file. A bad one is no error, since the sources can stand in for it. */
    public void reviewLeapFile(Instant now) {
        if (leapFile != null) {
            new LeapFile(leapFile).poll(now);
        }
    }

    private static DisciplineKind discipline(Value value) {
        Map<String, DisciplineKind> kinds = new TreeMap<>();
        for (DisciplineKind kind : DisciplineKind.values()) {
            kinds.put(kind.label(), kind);
        }
        return requireNonNull(kinds.get(value.oneOf(kinds.keySet().toArray(String[]::new))));
    }

    private static Policy.Steps steps(Value clock) {
        Value limit = clock.get("max-step");
        double thresholdSeconds = seconds(clock.get("step-threshold"), 0.001, YEAR_SECONDS);
        return new Policy.Steps(
                thresholdSeconds,
                seconds(clock.get("step-after"), 0, 86_400),
                limit.orElse(Double.POSITIVE_INFINITY, value -> seconds(value, 0, 100 * YEAR_SECONDS)));
    }

    private static Policy.Fallback fallback(Value local, Value activate, Value clock) {
        Value orphan = clock.get("orphan-stratum");
        if (local.isSet() && orphan.isSet()) {
            throw orphan.error(
                    "cannot be used with local-stratum, which would make every server its own leader. Remove one.");
        }
        return new Policy.Fallback(
                local.orElse(0, stratum -> stratum.integer(1, 15)),
                orphan.orElse(0, stratum -> stratum.integer(1, 14)),
                seconds(clock.get("orphan-wait"), 0, YEAR_SECONDS),
                activate.orElse(Double.POSITIVE_INFINITY, bound -> seconds(bound, 1e-6, 15)));
    }

    private static double seconds(Value value, double least, double most) {
        return nanosToSeconds(value.nanos(least, most));
    }
}
