package io.gnomon.server;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.source.ForwardingFeed;
import io.gnomon.core.source.ForwardingRegistry;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.SourceDetail.RecentSample;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/** Stands between the sources and the timekeeper, to keep each source's latest samples and to pass each to the audit log. */
final class SampleRecorder extends ForwardingRegistry {
    private static final int KEPT_SAMPLES = 8;

    private final BiConsumer<String, RecentSample> subscriber;
    private final Map<String, RecordingFeed> feeds = new ConcurrentHashMap<>();

    /** @param subscriber gets the source's name and the sample, on the control thread, before the timekeeper does */
    SampleRecorder(SourceRegistry timekeeper, BiConsumer<String, RecentSample> subscriber) {
        super(timekeeper);
        this.subscriber = subscriber;
    }

    /** Newest first. Any thread. */
    List<RecentSample> latest(String name, long nowLocalNanos) {
        RecordingFeed feed = feeds.get(name);
        return feed == null ? List.of() : feed.latest(nowLocalNanos);
    }

    @Override
    public SourceFeed register(String name, SourceRole role, SourceOptions options) {
        return record(name, options, timekeeper.register(name, role, options));
    }

    @Override
    public SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
        return record(name, options, timekeeper.register(name, identity, role, options));
    }

    private SourceFeed record(String name, SourceOptions options, SourceFeed feed) {
        RecordingFeed recording = new RecordingFeed(name, options.offsetNanos(), feed);
        feeds.put(name, recording);
        return recording;
    }

    private final class RecordingFeed extends ForwardingFeed {
        private final String name;
        private final long correctionNanos;
        private final Deque<RecentSample> samples = new ArrayDeque<>();

        RecordingFeed(String name, long correctionNanos, SourceFeed feed) {
            super(feed);
            this.name = name;
            this.correctionNanos = correctionNanos;
        }

        @Override
        public void offer(Sample sample, long nowLocalNanos) {
            long offsetNanos = sample.timeNanos() + correctionNanos - snapshot().timeNanos(sample.localNanos());
            RecentSample recent = new RecentSample(sample, nanosToSeconds(offsetNanos), 0);
            keep(recent);
            subscriber.accept(name, recent);
            super.offer(sample, nowLocalNanos);
        }

        private synchronized void keep(RecentSample sample) {
            if (samples.size() == KEPT_SAMPLES) {
                samples.removeLast();
            }
            samples.addFirst(sample);
        }

        synchronized List<RecentSample> latest(long nowLocalNanos) {
            return samples.stream()
                    .map(kept -> new RecentSample(
                            kept.sample(),
                            kept.offsetSeconds(),
                            nanosToSeconds(nowLocalNanos - kept.sample().localNanos())))
                    .toList();
        }

        @Override
        protected void beforeClose() {
            feeds.remove(name, this);
        }
    }
}
