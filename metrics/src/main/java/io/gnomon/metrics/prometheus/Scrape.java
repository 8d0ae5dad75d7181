package io.gnomon.metrics.prometheus;

import io.gnomon.core.status.CardStatus;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ListenerStatus;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import io.gnomon.core.status.Warning;
import io.gnomon.core.status.XdpStatus;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Everything that one scrape shows, read once. */
record Scrape(
        ClockReading now,
        Readiness readiness,
        @Nullable Integer ptpClockClass,
        ClockStatus clock,
        List<SourceStatus> sources,
        TrafficTotals traffic,
        NtsStatus nts,
        List<String> smearingSources,
        List<ListenerStatus> listeners,
        List<CardStatus> cards,
        XdpStatus xdp,
        List<Warning> warnings) {

    static Scrape of(StatusProvider provider) {
        return new Scrape(
                provider.now(),
                provider.readiness(),
                provider.ptpClockClass(),
                provider.clock(),
                provider.sources(),
                provider.traffic(),
                provider.nts(),
                provider.smearingSources(),
                provider.listeners(),
                provider.cards(),
                provider.xdp(),
                provider.warnings());
    }
}
