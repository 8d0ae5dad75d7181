package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import java.math.BigDecimal;
import java.util.Map;

/** Writes {@code rate-limit}, within the range that gnomon takes. */
final class RateLimits {
    private static final double LEAST_PER_SECOND = 0.01;
    private static final double MOST_PER_SECOND = 1e6;
    static final int MAX_BURST = 10_000;

    private RateLimits() {}

    static Map<String, Object> of(Line line, Draft draft, double perSecond, long burst) {
        double rate = Math.clamp(perSecond, LEAST_PER_SECOND, MOST_PER_SECOND);
        if (rate != perSecond) {
            draft.changed(line, "the rate is " + rate + " a second, the nearest that gnomon takes");
        }
        return Map.of(
                "rate-limit.per-second",
                BigDecimal.valueOf(rate),
                "rate-limit.burst",
                draft.clamp(line, "burst", burst, 1, MAX_BURST));
    }
}
