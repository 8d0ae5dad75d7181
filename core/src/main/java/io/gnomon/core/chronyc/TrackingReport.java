package io.gnomon.core.chronyc;

import io.gnomon.core.Units;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.HistoryProvider;
import java.util.List;
import java.util.Optional;

/** The clock, for {@code chronyc tracking} and {@code waitsync}. */
record TrackingReport(ClockReading now, ClockStatus clock, List<ListedSource> sources, HistoryProvider history) {
    private static final int FORM = 5;

    /** 127.127.1.1. By this ID, or by 0, waitsync knows that no source has checked the time. */
    private static final int LOCAL_ID = 0x7f7f_0101;

    /** chrony's root delay and root dispersion while it is not synchronised. */
    private static final double UNKNOWN_ROOT_SECONDS = 1;

    ReplyBody reply() {
        boolean hasTime = now.state().isFitToUse();
        Optional<ListedSource> reference = reference();
        Optional<Trend> trend = reference.map(
                source -> Trend.of(history.source(source.status().name()).points()));
        ClockUpdates updates = history.updates();
        return ReplyBody.inForm(FORM)
                .int32(reference.map(ListedSource::referenceId).orElseGet(this::ownReferenceId))
                .address(reference.map(ListedSource::address).orElse(Address.NONE))
                .int16(hasTime ? now.stratum() : 0)
                .int16(now.leap().code())
                .time(hasTime ? referenceTimeNanos(updates) : 0)
                // Positive when the host's clock is slow. The next is positive when the served clock was fast.
                .real(now.hostOffsetSeconds())
                .real(-updates.offsetSeconds())
                .real(updates.rmsOffsetSeconds())
                .real(Units.toPpm(clock.frequency()))
                .real(Units.toPpm(-trend.map(Trend::frequency).orElse(0.0)))
                .real(Units.toPpm(trend.map(Trend::skew).orElse(0.0)))
                .real(hasTime ? now.rootDelaySeconds() : UNKNOWN_ROOT_SECONDS)
                .real(hasTime ? now.rootDispersionSeconds() : UNKNOWN_ROOT_SECONDS)
                .real(updates.intervalSeconds());
    }

    /** The selected source. In holdover there is none, and chrony goes on naming the last one. */
    private Optional<ListedSource> reference() {
        if (!now.state().isFitToUse()) {
            return Optional.empty();
        }
        return sources.stream()
                .filter(source -> source.status().name().equals(clock.selectedSource()))
                .findFirst()
                .or(() -> sources.stream()
                        .filter(source -> now.state().isChecked() && source.referenceId() == now.referenceId())
                        .findFirst());
    }

    private int ownReferenceId() {
        if (now.state() == ClockState.LOCAL) {
            return LOCAL_ID;
        }
        return now.state().isChecked() ? now.referenceId() : 0;
    }

    /** Local time is always fresh. So is time whose first update is too recent to have been noticed. */
    private long referenceTimeNanos(ClockUpdates updates) {
        return now.state() == ClockState.LOCAL || updates.referenceTimeNanos() == 0
                ? now.timeNanos()
                : updates.referenceTimeNanos();
    }
}
