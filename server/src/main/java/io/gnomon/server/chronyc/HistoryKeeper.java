package io.gnomon.server.chronyc;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.source.ForwardingFeed;
import io.gnomon.core.source.ForwardingRegistry;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.status.UpdateTracker;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.clock.ClockObserver;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/** Stands between the sources and the timekeeper, to remember their samples and the clock's updates. A reader locks nothing. */
@Internal
public final class HistoryKeeper extends ForwardingRegistry implements HistoryProvider, ClockObserver {
    /** As many as chrony keeps. */
    private static final int KEPT_SAMPLES = 64;

    private static final ThreadLocal<HostClocks> CLOCKS = ThreadLocal.withInitial(HostClocks::open);

    private final Supplier<ClockSnapshot> served;
    private final LongSupplier localNanos;
    private final ToIntFunction<String> configuredReferenceId;
    private final Map<String, RememberingFeed> feeds = new ConcurrentHashMap<>();
    private final UpdateTracker tracker = new UpdateTracker();
    private volatile ClockUpdates updates = ClockUpdates.NONE;

    /** @param configuredReferenceId of a source by its name, or 0 if the settings give none; for any thread */
    public HistoryKeeper(
            SourceRegistry timekeeper, PublishedClock served, ToIntFunction<String> configuredReferenceId) {
        this(
                timekeeper,
                () -> served.snapshot(CLOCKS.get().suspendedNanos()),
                () -> CLOCKS.get().localNanos(),
                configuredReferenceId);
    }

    HistoryKeeper(
            SourceRegistry timekeeper,
            Supplier<ClockSnapshot> served,
            LongSupplier localNanos,
            ToIntFunction<String> configuredReferenceId) {
        super(timekeeper);
        this.served = served;
        this.localNanos = localNanos;
        this.configuredReferenceId = configuredReferenceId;
    }

    @Override
    public SourceHistory source(String name) {
        RememberingFeed feed = feeds.get(name);
        if (feed == null) {
            return SourceHistory.NONE;
        }
        List<Kept> kept = feed.kept;
        ClockSnapshot snapshot = served.get();
        long now = localNanos.getAsLong();
        return new SourceHistory(
                feed.options,
                kept.isEmpty()
                        ? configuredReferenceId.applyAsInt(name)
                        : kept.getFirst().sample().referenceId(),
                kept.stream().map(sample -> feed.point(sample, snapshot, now)).toList());
    }

    @Override
    public ClockUpdates updates() {
        return updates;
    }

    @Override
    public void tick(ClockSnapshot snapshot, ClockStatus status, long nowLocalNanos, long hostOffsetNanos) {
        updates = tracker.observe(snapshot, status, nowLocalNanos);
    }

    @Override
    public SourceFeed register(String name, SourceRole role, SourceOptions options) {
        return remember(name, role, options, timekeeper.register(name, role, options));
    }

    @Override
    public SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
        return remember(name, role, options, timekeeper.register(name, identity, role, options));
    }

    private SourceFeed remember(String name, SourceRole role, SourceOptions options, SourceFeed feed) {
        RememberingFeed remembering = new RememberingFeed(name, role, options, feed);
        feeds.put(name, remembering);
        return remembering;
    }

    /** @param servedNanos the served time at the sample, as it stood then */
    private record Kept(Sample sample, long servedNanos) {}

    private final class RememberingFeed extends ForwardingFeed {
        private final String name;
        private final SourceRole role;
        private final SourceOptions options;

        /** Newest first. */
        private volatile List<Kept> kept = List.of();

        RememberingFeed(String name, SourceRole role, SourceOptions options, SourceFeed feed) {
            super(feed);
            this.name = name;
            this.role = role;
            this.options = options;
        }

        @Override
        public void offer(Sample sample, long nowLocalNanos) {
            Kept latest = new Kept(sample, snapshot().timeNanos(sample.localNanos()));
            List<Kept> earlier = kept;
            kept = Stream.concat(Stream.of(latest), earlier.stream())
                    .limit(KEPT_SAMPLES)
                    .toList();
            super.offer(sample, nowLocalNanos);
        }

        SourceHistory.Point point(Kept old, ClockSnapshot snapshot, long nowLocalNanos) {
            long timeNanos = old.sample().timeNanos() + options.offsetNanos();
            double ageSeconds = nanosToSeconds(nowLocalNanos - old.sample().localNanos());
            long elapsedNanos =
                    secondsToNanos(ageSeconds * (1 + snapshot.timeline().frequency()));
            LeapSecond leap = snapshot.leapSecond();
            long carriedNanos = timeNanos < leap.midnightNanos()
                    ? leap.utcNanos(timeNanos + elapsedNanos)
                    : timeNanos + elapsedNanos;
            return new SourceHistory.Point(
                    old.sample(),
                    ageSeconds,
                    offsetSeconds(timeNanos - old.servedNanos()),
                    offsetSeconds(carriedNanos - snapshot.timeNanos(nowLocalNanos)));
        }

        /** A bare pulse tells nothing of the second. */
        private double offsetSeconds(long nanos) {
            return role == SourceRole.PULSE ? Math.IEEEremainder(nanosToSeconds(nanos), 1) : nanosToSeconds(nanos);
        }

        @Override
        protected void beforeClose() {
            feeds.remove(name, this);
        }
    }
}
