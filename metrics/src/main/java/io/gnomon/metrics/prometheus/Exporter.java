package io.gnomon.metrics.prometheus;

import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Writes every metric in Prometheus's text format. For one thread. */
public final class Exporter {
    public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final StatusProvider provider;
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final List<FamilyMeters> families;
    private final ByteArrayOutputStream text = new ByteArrayOutputStream();
    private TrafficTotals.Latency latency;

    public Exporter(StatusProvider provider, String version) {
        this.provider = provider;
        families = Stream.of(
                        ServerMetrics.traffic(),
                        ServerMetrics.clock(),
                        ServerMetrics.cards(),
                        ServerMetrics.xdp(),
                        ServerMetrics.faults(),
                        ServerMetrics.nts(),
                        SourceMetrics.sources(),
                        SourceMetrics.receivers(),
                        new ProcessMetrics().families(version))
                .flatMap(List::stream)
                .map(family -> new FamilyMeters(family, registry))
                .toList();
        latency = provider.traffic().latency();
        // Micrometer's histograms take one observation at a time; the workers have filled the buckets already.
        Collector histogram = this::latencyHistogram;
        registry.getPrometheusRegistry().register(histogram);
    }

    public byte[] scrape() {
        Scrape scrape = Scrape.of(provider);
        latency = scrape.traffic().latency();
        for (FamilyMeters family : families) {
            family.update(scrape);
        }
        text.reset();
        try {
            registry.scrape(text, CONTENT_TYPE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toByteArray();
    }

    private HistogramSnapshot latencyHistogram() {
        List<Double> bounds = new ArrayList<>(latency.upperBoundsSeconds());
        bounds.add(Double.POSITIVE_INFINITY);
        return HistogramSnapshot.builder()
                .name("gnomon_reply_latency_seconds")
                .help("The time from a request's arrival to its reply's departure.")
                .dataPoint(HistogramDataPointSnapshot.builder()
                        .classicHistogramBuckets(ClassicHistogramBuckets.of(bounds, latency.counts()))
                        .sum(latency.sumSeconds())
                        .build())
                .build();
    }
}
