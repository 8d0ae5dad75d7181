package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;
import static io.gnomon.core.adaptive.Tuning.Servers.KEPT_SAMPLES;
import static io.gnomon.core.adaptive.Tuning.Servers.MOST_ARRIVALS;
import static io.gnomon.core.adaptive.Tuning.Servers.NEARLY_STALE;
import static io.gnomon.core.adaptive.Tuning.Servers.REFUTATIONS;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Witness;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Estimates the local clock from all believed servers at once. */
final class ServerEstimator {
    private static final long NO_REPLAY = Long.MAX_VALUE;

    private record Arrival(Witness source, Measurement measurement) {}

    private final Map<Witness, TrackedServer> servers = new LinkedHashMap<>();

    /** Samples wait here until selection has said whether their server is believed. */
    private final Deque<Arrival> arrivals = new ArrayDeque<>();

    /** Those that the latest update took a sample on. */
    private final List<Route> sampled = new ArrayList<>();

    /** Where an estimate that has been refuted starts again. */
    private final Oscillator nominal;

    private ObservationLog log;
    private FrequencyTolerance tolerance;
    private Oscillator oscillator;
    private long originNanos;
    private List<Witness> believed = List.of();
    private boolean isChoiceStale;
    private @Nullable Candidate peer;
    private List<Witness> combined = List.of();

    /** True time minus the filters' offset. */
    private double trueOffsetSeconds;

    /** What the routes' known asymmetries add to that. */
    private double asymmetrySeconds;

    private int refutations;

    ServerEstimator(Oscillator prior) {
        nominal = new Oscillator(prior.nominal(), Oscillator.MAX_FREQUENCY);
        tolerance = new FrequencyTolerance(nominal);
        log = new ObservationLog(prior);
        oscillator = FrequencyTolerance.unproven(prior.frequency());
    }

    void add(Witness source, Measurement measurement) {
        arrivals.add(new Arrival(source, measurement));
        if (arrivals.size() > MOST_ARRIVALS) {
            arrivals.removeFirst();
        }
    }

    void forget(Witness source) {
        servers.remove(source);
        arrivals.removeIf(arrival -> arrival.source().equals(source));
        isChoiceStale = true;
        if (combined.contains(source) && combined.stream().noneMatch(servers::containsKey)) {
            // Every server behind the frequency has jumped or gone, and may have drifted first, so it is unproven.
            tolerance = new FrequencyTolerance(nominal);
            oscillator = FrequencyTolerance.unproven(oscillator.frequency());
        }
    }

    /** Takes in the samples that have arrived. It costs next to nothing if there are none. */
    void update(List<Witness> nowBelieved, long nowLocalNanos) {
        sampled.clear();
        boolean hasSamples = !arrivals.isEmpty();
        isChoiceStale |= !nowBelieved.equals(believed);
        believed = nowBelieved;
        if (hasSamples || isChoiceStale) {
            digest();
        }
        if (hasSamples && !check(nowLocalNanos)) {
            restart(nominal, requireNonNull(peer).source().interval().middleNanos());
            digest();
        }
    }

    /** Begins again from the last few samples of each server. */
    void restart(Oscillator prior, long offsetNanos) {
        List<Arrival> recent = new ArrayList<>();
        servers.forEach((source, server) -> {
            server.route().latest(KEPT_SAMPLES).forEach(each -> recent.add(new Arrival(source, each.measurement)));
            server.startAfresh();
        });
        recent.addAll(arrivals);
        recent.sort(Comparator.comparingLong(arrival -> arrival.measurement().localNanos()));
        arrivals.clear();
        Map<Witness, Integer> counts = new HashMap<>();
        for (Arrival arrival : recent.reversed()) {
            if (counts.merge(arrival.source(), 1, Integer::sum) <= KEPT_SAMPLES) {
                arrivals.addFirst(arrival);
            }
        }
        log = new ObservationLog(prior);
        tolerance = new FrequencyTolerance(nominal);
        oscillator = FrequencyTolerance.unproven(prior.frequency());
        originNanos = offsetNanos;
        isChoiceStale = true;
        combined = List.of();
        trueOffsetSeconds = 0;
        asymmetrySeconds = 0;
        refutations = 0;
    }

    /** The best server; null while there is no estimate. */
    @Nullable
    Candidate peer() {
        return log.bank() == null ? null : peer;
    }

    List<Witness> combined() {
        return combined;
    }

    /** Only while there is a peer. */
    long offsetNanos(long nowLocalNanos) {
        return originNanos
                + secondsToNanos(offsetSeconds(requireNonNull(log.bank()), nowLocalNanos) + asymmetrySeconds);
    }

    /** Call after an update, while a pulse is followed, with where that puts true time. */
    void calibrate(long pulseOffsetNanos, long nowLocalNanos) {
        FilterBank bank = log.bank();
        for (Route route : sampled) {
            OffsetEstimate own = route.offset();
            if (bank != null && own != null) {
                double seconds = offsetSeconds(bank, nowLocalNanos)
                        - trueOffsetSeconds
                        + own.seconds()
                        + nanosToSeconds(originNanos - pulseOffsetNanos);
                // Asymmetry is at most half of the round trip. A larger difference is the server's own error.
                if (Math.abs(seconds) <= own.distance()) {
                    route.asymmetry.add(seconds);
                }
            }
        }
    }

    double asymmetrySeconds(Witness source) {
        TrackedServer server = servers.get(source);
        return server == null ? Double.NaN : server.route().asymmetry.seconds();
    }

    Oscillator oscillator() {
        return oscillator;
    }

    int poll(Witness source) {
        TrackedServer server = servers.get(source);
        return server == null ? source.options().minPoll() : server.poll();
    }

    long outliers(Witness source) {
        TrackedServer server = servers.get(source);
        return server == null ? 0 : server.outliers();
    }

    private double offsetSeconds(FilterBank bank, long nowLocalNanos) {
        return bank.combined().offsetAfter(nanosToSeconds(nowLocalNanos - bank.localNanos())) + trueOffsetSeconds;
    }

    /** Holds the estimate against the servers' hard intervals, sets the tolerance, and returns whether it stands. */
    private boolean check(long now) {
        FilterBank bank = log.bank();
        if (bank == null || peer == null) {
            return true;
        }
        Interval stated = peer.source().interval();
        for (Witness source : combined) {
            stated = stated.hull(source.interval());
        }
        double missedSeconds = stated.nearestSeconds(originNanos + secondsToNanos(offsetSeconds(bank, now)));
        refutations = missedSeconds > 0 ? refutations + 1 : 0;
        if (refutations >= REFUTATIONS || !Double.isFinite(offsetSeconds(bank, now))) {
            return false;
        }
        oscillator = tolerance.update(bank.combined(), peer.source().interval(), now);
        if (missedSeconds > 0) {
            // The frequency may be the cause, and nothing says by how much.
            oscillator = FrequencyTolerance.unproven(oscillator.frequency());
        }
        return true;
    }

    private void digest() {
        for (Arrival arrival = arrivals.poll(); arrival != null; arrival = arrivals.poll()) {
            take(arrival.source(), arrival.measurement());
        }
        if (log.bank() == null) {
            // The first believed route has nothing to be measured against, so it defines the filters' offset.
            believed.stream().filter(servers::containsKey).findFirst().ifPresent(this::startFrom);
        }
        long replayFrom = learn();
        if (isChoiceStale) {
            replayFrom = Math.min(replayFrom, choose());
        }
        if (replayFrom != NO_REPLAY) {
            log.replay(replayFrom);
        }
        asymmetrySeconds = asymmetryCorrection();
    }

    /** One route whose asymmetry is known is worth more than any number of others. */
    private double asymmetryCorrection() {
        List<OffsetEstimate> corrected = new ArrayList<>();
        for (Witness source : believed) {
            TrackedServer server = servers.get(source);
            OffsetEstimate own = server == null ? null : server.route().offset();
            double seconds = asymmetrySeconds(source);
            if (own != null && !Double.isNaN(seconds)) {
                corrected.add(new OffsetEstimate(own.seconds() - seconds, own.variance(), own.maxBias()));
            }
        }
        return corrected.isEmpty() ? 0 : OffsetEstimate.combine(corrected) - trueOffsetSeconds;
    }

    private void take(Witness source, Measurement measurement) {
        TrackedServer server = servers.computeIfAbsent(source, _ -> new TrackedServer(source.options()));
        Route before = server.route();
        Observation observation = server.add(measurement, originNanos);
        isChoiceStale |= !before.equals(server.route());
        if (!sampled.contains(server.route())) {
            sampled.add(server.route());
        }
        boolean isCombined = combined.contains(source) && believed.contains(source);
        observation.isUsed = isCombined && !isSettling(server);
        log.append(observation);
        FilterBank bank = log.bank();
        server.judge(observation, bank != null && isCombined ? bank.combined() : null);
    }

    private boolean isSettling(TrackedServer server) {
        FilterBank bank = log.bank();
        return bank != null && server.isSettling(bank.combined());
    }

    private void startFrom(Witness source) {
        Route route = requireNonNull(servers.get(source)).route();
        if (route.size() > 0) {
            route.latest(route.size()).forEach(observation -> observation.isUsed = true);
            route.learn(0);
            log.replay(Long.MIN_VALUE / 2);
        }
    }

    /** Brings the stale routes' models up to date, and returns from when the filters must run again. */
    private long learn() {
        boolean isDue = false;
        for (TrackedServer server : servers.values()) {
            isDue |= server.route().staleness() >= 1;
        }
        if (!isDue) {
            return NO_REPLAY;
        }
        List<Route> due = servers.values().stream()
                .map(TrackedServer::route)
                .filter(route -> route.staleness() > NEARLY_STALE)
                .toList();
        log.smooth(due.stream().mapToLong(Route::revisionLocalNanos).min().orElseThrow());
        long replayFrom = NO_REPLAY;
        for (Route route : due) {
            if (!route.isMature() && route.latest(1).getFirst().isUsed) {
                replayFrom = Math.min(replayFrom, route.revisionLocalNanos());
            }
            route.learn(trueOffsetSeconds);
        }
        isChoiceStale = true;
        return replayFrom;
    }

    /** Picks the peer and those to combine with it, and returns from when the filters must run again. */
    private long choose() {
        isChoiceStale = false;
        List<Candidate> candidates = new ArrayList<>();
        for (Witness source : believed) {
            TrackedServer server = servers.get(source);
            OffsetEstimate offset = server == null ? null : server.offset();
            if (offset != null) {
                candidates.add(new Candidate(source, offset));
            }
        }
        peer = Candidate.best(candidates, peer == null ? null : peer.source());
        if (peer == null) {
            combined = List.of();
            return NO_REPLAY;
        }
        List<Candidate> close = Candidate.closeTo(peer, candidates);
        combined = Candidate.sources(close);
        trueOffsetSeconds = Candidate.combine(close);
        long replayFrom = NO_REPLAY;
        for (Witness source : combined) {
            TrackedServer server = requireNonNull(servers.get(source));
            for (Observation observation : server.route().latest(isSettling(server) ? 0 : KEPT_SAMPLES)) {
                replayFrom = observation.isUsed ? replayFrom : Math.min(replayFrom, observation.localNanos());
                observation.isUsed = true;
            }
        }
        return replayFrom;
    }
}
