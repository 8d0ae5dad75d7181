package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import java.math.BigDecimal;

/** The settings under {@code clock} that other daemons have too, with the ranges that gnomon takes. */
enum ClockLimits {
    MIN_SOURCES("clock.min-sources", "1", "64"),
    MAX_DISTANCE("clock.max-distance", "0.01", "15"),
    MAX_HOLDOVER("clock.max-holdover", "0", "31536000"),
    MAX_SLEW_PPM("clock.max-slew-ppm", "100", "100000"),
    STABILITY_PPM("clock.stability-ppm", "0.0001", "500"),
    STEP_THRESHOLD("clock.step-threshold", "0.001", "31536000"),
    STEP_AFTER("clock.step-after", "0", "86400"),
    MAX_STEP("clock.max-step", "0", "3153600000"),
    LOCAL_STRATUM("local-stratum", "1", "15"),
    ORPHAN_STRATUM("clock.orphan-stratum", "1", "14"),
    ORPHAN_WAIT("clock.orphan-wait", "0", "31536000");

    final String path;
    private final BigDecimal least;
    private final BigDecimal most;

    ClockLimits(String path, String least, String most) {
        this.path = path;
        this.least = new BigDecimal(least);
        this.most = new BigDecimal(most);
    }

    /** Sets the nearest value in the range, and says so if that is another. */
    void set(Line line, BigDecimal value, Draft draft) {
        BigDecimal clamped = value.max(least).min(most);
        if (clamped.compareTo(value) != 0) {
            draft.changed(line, path + " is " + Hocon.of(clamped) + ", the nearest that gnomon takes");
        }
        draft.set(line, path, clamped);
    }

    void set(Line line, long value, Draft draft) {
        set(line, BigDecimal.valueOf(value), draft);
    }
}
