package io.gnomon.server.clock;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.status.Warning;
import io.gnomon.core.sync.ClockEvent;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Puts the timekeeper's events into words. */
final class ClockLog implements Consumer<ClockEvent> {
    private static final Logger LOG = LoggerFactory.getLogger(ClockLog.class);

    /** A source at the edge of agreement can be outvoted at every other poll. */
    private static final long REPEAT_NANOS = TimeUnit.HOURS.toNanos(1);

    private final LongSupplier localNanos;
    private final Map<String, Long> toldLocalNanos = new HashMap<>();

    /** Decides how to log the state LOCAL: at the start it is as configured, and after checked time it is a loss. */
    private boolean hasBeenChecked;

    ClockLog(LongSupplier localNanos) {
        this.localNanos = localNanos;
    }

    @Override
    public void accept(ClockEvent event) {
        switch (event) {
            case ClockEvent.StateChanged(ClockState state, String reason) -> {
                hasBeenChecked |= state.isChecked();
                switch (state) {
                    case SYNCHRONISED -> LOG.info("Synchronised: {}", reason);
                    case LOCAL ->
                        LOG.atLevel(hasBeenChecked ? Level.WARN : Level.INFO).log("Serving unchecked time: {}", reason);
                    case STARTING -> LOG.info("Starting: {}", reason);
                    case HOLDOVER -> LOG.warn("In holdover, with a growing error bound: {}", reason);
                    case UNSYNCHRONISED -> LOG.warn("Unsynchronised, and telling clients so: {}", reason);
                }
            }
            case ClockEvent.SourceSelected(String name, int stratum) ->
                LOG.info("Selected {}; serving stratum {}", name, stratum);
            case ClockEvent.FalsetickerFound(String name, double offsetSeconds) -> outvoted(name, offsetSeconds);
            case ClockEvent.Stepped(double seconds, boolean isFirst) -> {
                if (isFirst) {
                    LOG.info("Set the served clock from the sources, by {}", signed(seconds));
                } else {
                    LOG.warn("Stepped the served clock by {}", signed(seconds));
                }
            }
            case ClockEvent.StepRefused(double seconds, double limitSeconds) ->
                LOG.error(
                        "Refusing a step of {}, which is beyond clock.max-step of {} s. Check the sources; if they are right, run gnomon step or restart gnomon.",
                        signed(seconds),
                        Math.round(limitSeconds));
            case ClockEvent.LeapScheduled(LeapSecond leap) ->
                LOG.info(
                        "A leap second will be {} at the end of {} UTC",
                        leap.seconds() > 0 ? "inserted" : "deleted",
                        lastDay(leap));
            case ClockEvent.LeapCancelled(LeapSecond leap) ->
                LOG.warn("The leap second of {} is no longer announced", lastDay(leap));
            case ClockEvent.SmearSuspected(String name, LeapSecond leap) ->
                LOG.warn(
                        "{} does not announce the leap second of {}, so it may smear it. Its error bound is up to a second wider until it is seen to make the leap. Use sources that announce leap seconds.",
                        name,
                        lastDay(leap));
        }
    }

    void warn(Warning warning) {
        if (isNews("setting " + warning.setting())) {
            LOG.warn("{}", warning.text());
        }
    }

    private void outvoted(String name, double offsetSeconds) {
        if (isNews("source " + name)) {
            LOG.warn("{} is a falseticker: it is {} from the majority, and is not used", name, signed(offsetSeconds));
        }
    }

    private boolean isNews(String subject) {
        long now = localNanos.getAsLong();
        toldLocalNanos.values().removeIf(then -> now - then > REPEAT_NANOS);
        return toldLocalNanos.putIfAbsent(subject, now) == null;
    }

    static String signed(double seconds) {
        return String.format(Locale.ROOT, "%+.6f s", seconds);
    }

    private static LocalDate lastDay(LeapSecond leap) {
        return LocalDate.ofInstant(Instant.EPOCH.plusNanos(leap.midnightNanos() - 1), ZoneOffset.UTC);
    }
}
