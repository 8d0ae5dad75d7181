package io.gnomon.core.rfc5905;

import static io.gnomon.core.Units.secondsToNanos;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.discipline.Steering;
import io.gnomon.core.discipline.Witness;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** RFC 5905's chain: a clock filter for each source, then cluster and combine, then the loop. */
public final class Rfc5905Discipline implements Discipline {
    private final Map<Witness, ClockFilter> filters = new HashMap<>();
    private final Loop loop;
    private @Nullable Witness peer;

    public Rfc5905Discipline(Oscillator known) {
        loop = new Loop(known);
    }

    @Override
    public void add(Witness source, Measurement measurement) {
        if (!loop.isSet()) {
            loop.set(measurement.offsetNanos(), measurement.localNanos());
        }
        loop.advanceTo(measurement.localNanos());
        ClockFilter.Stage stage = new ClockFilter.Stage(measurement, loop.offsetSeconds(measurement));
        ClockFilter filter = filters.get(source);
        if (filter == null) {
            filters.put(source, new ClockFilter(stage));
        } else {
            filter.shift(stage, loop.poll());
        }
    }

    @Override
    public void forget(Witness source) {
        filters.remove(source);
    }

    @Override
    public Interval ballot(Witness source, long nowLocalNanos) {
        ClockFilter filter = filterOf(source);
        return Interval.around(
                loop.advanceTo(nowLocalNanos) + secondsToNanos(filter.chosen().offsetSeconds()),
                filter.rootDistanceSeconds(nowLocalNanos));
    }

    @Override
    public boolean countsMidpoints() {
        return true;
    }

    @Override
    public void stepped(long offsetNanos, long nowLocalNanos) {
        ClockFilter ofPeer = peer == null ? null : filters.get(peer);
        if (loop.isLocked()) {
            filters.values().forEach(ClockFilter::restartMeasurement);
        } else if (ofPeer != null) {
            loop.concludeMeasurement(ofPeer);
        }
        loop.set(offsetNanos, nowLocalNanos);
        filters.values().forEach(filter -> filter.rebase(loop::offsetSeconds));
    }

    @Override
    public Steering steer(List<? extends Witness> believed, Interval likely, long nowLocalNanos) {
        long offsetNanos = loop.advanceTo(nowLocalNanos);
        List<Survivor> candidates = new ArrayList<>();
        for (Witness source : believed) {
            ClockFilter filter = filterOf(source);
            candidates.add(new Survivor(
                    source,
                    filter.chosen().offsetSeconds(),
                    filter.jitterSeconds(),
                    filter.rootDistanceSeconds(nowLocalNanos)));
        }
        List<Survivor> survivors = Survivor.cluster(candidates);
        List<Witness> sources = new ArrayList<>();
        survivors.forEach(survivor -> sources.add(survivor.source()));
        Witness best = sources.getFirst();
        // Hopping between equals would only add their differences to the jitter.
        Witness chosen = peer != null && sources.contains(peer) && peer.stratum() == best.stratum() ? peer : best;
        peer = chosen;
        double offsetSeconds = Survivor.combine(survivors);
        ClockFilter filter = filterOf(chosen);
        loop.update(offsetSeconds, filter, chosen.options());
        return new Steering(
                offsetNanos, chosen, sources, filter.announcedDistanceSeconds(offsetSeconds, nowLocalNanos));
    }

    @Override
    public Oscillator oscillator() {
        return loop.oscillator();
    }

    @Override
    public int poll(Witness source) {
        return loop.poll();
    }

    @Override
    public long outliers(Witness source) {
        ClockFilter filter = filters.get(source);
        return filter == null ? 0 : filter.spikes();
    }

    private ClockFilter filterOf(Witness source) {
        return requireNonNull(filters.get(source));
    }
}
