package io.gnomon.core.adaptive;

import static io.gnomon.core.Units.secondsToNanos;
import static io.gnomon.core.adaptive.Tuning.Asymmetries.TEACHER_BIAS_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Combining.KIND_HYSTERESIS;
import static io.gnomon.core.adaptive.Tuning.Combining.REFERENCE_CLOCK_SLACK_SECONDS;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Steering;
import io.gnomon.core.discipline.Witness;
import io.gnomon.core.source.SourceRole;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The default discipline: an open-loop estimate of the local clock. All servers feed one estimate and each reference
 * clock has its own, and this class chooses among them. The method is set out in
 * {@code docs/development/algorithm.md}.
 */
public final class AdaptiveDiscipline implements Discipline {
    private final ServerEstimator servers;
    private final Map<Witness, TrackedReferenceClock> clocks = new HashMap<>();
    private List<? extends Witness> believed = List.of();
    private List<? extends Witness> standby = List.of();
    private boolean hasNews;
    private Oscillator oscillator;

    /** The best that is known of the frequency, for an estimate that is about to start. */
    private Oscillator prior;

    private @Nullable Witness peer;
    private List<Witness> combined = List.of();

    /** The peer, if that is a reference clock. */
    private @Nullable TrackedReferenceClock peerClock;

    /** What the other reference clocks add to the peer's offset. */
    private long combiningNanos;

    /** @param known where the estimate of the frequency starts; its tolerance is proved anew */
    public AdaptiveDiscipline(Oscillator known) {
        servers = new ServerEstimator(known);
        prior = known;
        oscillator = FrequencyTolerance.unproven(known.frequency());
    }

    @Override
    public void add(Witness source, Measurement measurement) {
        hasNews = true;
        if (isServer(source)) {
            servers.add(source, measurement);
            return;
        }
        TrackedReferenceClock clock = clocks.get(source);
        if (clock == null) {
            clocks.put(source, new TrackedReferenceClock(measurement, prior));
        } else {
            clock.add(measurement);
        }
    }

    @Override
    public void forget(Witness source) {
        hasNews = true;
        clocks.remove(source);
        servers.forget(source);
    }

    @Override
    public Interval ballot(Witness source, long nowLocalNanos) {
        return source.interval();
    }

    @Override
    public boolean countsMidpoints() {
        return false;
    }

    @Override
    public void stepped(long offsetNanos, long nowLocalNanos) {
        // Only the servers' estimate restarts. A reference clock's is dropped by forget, if that clock has jumped.
        hasNews = true;
        servers.restart(prior, offsetNanos);
    }

    @Override
    public void standBy(List<? extends Witness> truechimers) {
        standby = truechimers;
    }

    @Override
    public double asymmetrySeconds(Witness source) {
        return servers.asymmetrySeconds(source);
    }

    @Override
    public Steering steer(List<? extends Witness> nowBelieved, Interval likely, long nowLocalNanos) {
        if (hasNews || !nowBelieved.equals(believed)) {
            hasNews = false;
            believed = List.copyOf(nowBelieved);
            List<Witness> believedServers = serversAmong(believed);
            servers.update(believedServers.isEmpty() ? serversAmong(standby) : believedServers, nowLocalNanos);
            choose(believedServers.isEmpty() ? null : servers.peer(), nowLocalNanos);
        }
        if (peer == null) {
            return new Steering(likely.middleNanos(), believed.getFirst(), believed, 0);
        }
        Interval stated = peer.interval();
        for (int index = 0; index < combined.size(); index++) {
            stated = stated.hull(combined.get(index).interval());
        }
        long offsetNanos;
        if (peerClock == null) {
            offsetNanos = servers.offsetNanos(nowLocalNanos);
        } else {
            offsetNanos = peerClock.offsetNanos(nowLocalNanos) + combiningNanos;
            stated = stated.widened(REFERENCE_CLOCK_SLACK_SECONDS);
        }
        return new Steering(stated.clamp(offsetNanos), peer, combined, 0);
    }

    @Override
    public Oscillator oscillator() {
        return oscillator;
    }

    @Override
    public int poll(Witness source) {
        return servers.poll(source);
    }

    @Override
    public long outliers(Witness source) {
        TrackedReferenceClock clock = clocks.get(source);
        return clock == null ? servers.outliers(source) : clock.outliers();
    }

    /** Servers and reference clocks are biased in such different ways that their mean is worse than the better kind. */
    private void choose(@Nullable Candidate bestServer, long now) {
        List<Candidate> candidates = new ArrayList<>();
        long originNanos = believed.getFirst().interval().middleNanos();
        for (Witness source : believed) {
            TrackedReferenceClock clock = clocks.get(source);
            if (clock != null) {
                candidates.add(new Candidate(source, clock.estimate(now, originNanos)));
            }
        }
        Candidate bestClock = Candidate.best(candidates, peer);

        if (bestClock != null
                && (bestServer == null
                        || bestClock.cost(peer, KIND_HYSTERESIS) < bestServer.cost(peer, KIND_HYSTERESIS))) {
            List<Candidate> close = Candidate.closeTo(bestClock, candidates);
            peer = bestClock.source();
            peerClock = clocks.get(peer);
            combined = Candidate.sources(close);
            combiningNanos =
                    secondsToNanos(Candidate.combine(close) - bestClock.offset().seconds());
            if (bestClock.offset().maxBias() <= TEACHER_BIAS_SECONDS) {
                servers.calibrate(
                        originNanos + secondsToNanos(bestClock.offset().seconds()) + combiningNanos, now);
            }
        } else {
            peer = bestServer == null ? null : bestServer.source();
            peerClock = null;
            combined = servers.combined();
        }
        if (peer != null) {
            oscillator = peerClock == null ? servers.oscillator() : peerClock.oscillator();
            prior = oscillator.tolerance() < prior.tolerance() || oscillator.isKnown() ? oscillator : prior;
        }
    }

    private static List<Witness> serversAmong(List<? extends Witness> sources) {
        return List.copyOf(sources.stream().filter(AdaptiveDiscipline::isServer).toList());
    }

    private static boolean isServer(Witness source) {
        return source.role() == SourceRole.NETWORK;
    }
}
