package io.gnomon.server.cli;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.server.settings.HostPort;
import io.gnomon.server.upstream.Query;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which of several servers agree on the time, within the bounds that they state. */
final class Comparison {
    /** How fast the host's clock may drift, if nothing steers it. Samples that are 5 s apart may differ by 0.5 ms. */
    private static final double HOST_DRIFT = 100e-6;

    enum Standing {
        AGREES,
        DISAGREES,
        NO_MAJORITY,
        UNFIT,
        NO_REPLY
    }

    /** @param failure why there is no reply */
    record Series(
            HostPort target,
            List<Query.Result> replies,
            @Nullable String failure) {

        List<Query.Result> fit() {
            return replies.stream().filter(reply -> reply.faults().isEmpty()).toList();
        }

        /** The shortest round trip leaves the least room for error. */
        Optional<Query.Result> best() {
            return fit().stream().min(Comparator.comparingDouble(Query.Result::delaySeconds));
        }

        /** The RMS difference of the other offsets from the best; NaN without two. */
        double jitterSeconds() {
            double bestSeconds = best().map(Query.Result::offsetSeconds).orElse(Double.NaN);
            double squares = fit().stream()
                    .mapToDouble(reply -> Math.pow(reply.offsetSeconds() - bestSeconds, 2))
                    .sum();
            return fit().size() < 2 ? Double.NaN : Math.sqrt(squares / (fit().size() - 1));
        }
    }

    private record Range(double lowSeconds, double highSeconds) {
        boolean holds(double seconds) {
            return lowSeconds <= seconds && seconds <= highSeconds;
        }
    }

    private final List<Series> servers;
    private final double middleNanos;
    private final List<Range> ranges;

    Comparison(List<Series> servers) {
        this.servers = servers;
        List<Query.Result> best =
                servers.stream().flatMap(series -> series.best().stream()).toList();
        middleNanos = best.stream()
                .mapToDouble(reply -> (double) reply.eraPivotNanos())
                .average()
                .orElse(0);
        ranges = best.stream().map(this::range).toList();
    }

    /** How far the true time can be from the reply's offset, if the server is honest. */
    static double boundSeconds(Query.Result reply) {
        return Math.abs(reply.delaySeconds()) / 2
                + reply.header().rootDistanceSeconds()
                + Math.scalb(1.0, reply.header().precision());
    }

    List<Series> servers() {
        return servers;
    }

    /** Two servers can each agree with a third, whose bound is wide, and yet contradict one another. */
    boolean allAgree() {
        return mostThatAgree() == servers.size();
    }

    Standing standing(Series series) {
        Optional<Range> own = series.best().map(this::range);
        if (own.isEmpty()) {
            return series.replies().isEmpty() ? Standing.NO_REPLY : Standing.UNFIT;
        }
        long most = mostThatAgree();
        if (2 * most <= ranges.size()) {
            return Standing.NO_MAJORITY;
        }
        List<Double> shared = ranges.stream()
                .map(Range::lowSeconds)
                .filter(point -> holders(point) == most)
                .toList();
        if (shared.stream().allMatch(own.get()::holds)) {
            return Standing.AGREES;
        }
        // It is in one of two groups of the same size, and nothing tells which is right.
        return shared.stream().anyMatch(own.get()::holds) ? Standing.NO_MAJORITY : Standing.DISAGREES;
    }

    /** Ranges that share any point share the highest of their low ends. */
    private long mostThatAgree() {
        return ranges.stream()
                .mapToLong(range -> holders(range.lowSeconds()))
                .max()
                .orElse(0);
    }

    private long holders(double seconds) {
        return ranges.stream().filter(range -> range.holds(seconds)).count();
    }

    private Range range(Query.Result reply) {
        double radiusSeconds = boundSeconds(reply)
                + HOST_DRIFT * nanosToSeconds(Math.abs((double) reply.eraPivotNanos() - middleNanos));
        return new Range(reply.offsetSeconds() - radiusSeconds, reply.offsetSeconds() + radiusSeconds);
    }
}
