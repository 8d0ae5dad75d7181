package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.core.wire.Leap;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.HostTimeline;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.Sky;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.gpsd.GpsdReport;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.pulse.Edge;
import io.gnomon.refclock.pulse.PulseOrigin;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Makes epochs and edges of gpsd's reports, so that a receiver behind gpsd is paired and checked as one on a serial port
 * is. gpsd's own numbering of pulses, and the precision that it claims, are not relied on. It reads no socket.
 */
final class GpsdReceiver {
    private static final long SILENCE_NANOS = 6 * NANOS_PER_SECOND;

    /** gpsd sends TOFF from the fourth fix on. Only if none comes does the later TPV stand for the sentences' arrival. */
    private static final int SECONDS_WITHOUT_TOFF = 4;

    /** TOFF names the instant of the TPV, plus for some protocols gpsd's guess of the delay. */
    private static final long ROUNDING_NANOS = 10 * NANOS_PER_MILLI;

    /** @param localNanos null if gpsd's stamp is not a recent one of this host's clock */
    private record Arrival(
            String device, long timeNanos, @Nullable Long localNanos) {}

    private final GpsdOptions options;
    private final HostClocks clocks;
    private final HostTimeline timeline;
    private final Pairing pairing;
    private final GpsdDevices devices;
    private Sky sky = new Sky();
    private GpsdRawStream raw;
    private String locatedDevice = "";
    private boolean sharesClock;
    private long startedNanos;
    private long lastFixNanos;
    private long skyTickNanos;
    private @Nullable Arrival arrival;
    private GpsdReport.@Nullable Fix unmatched;
    private long lastSecond;
    private long matchedSecond;
    private int secondsWithoutToff;
    private boolean isStale;
    private Stamping pulseStamping = Stamping.UNKNOWN_PULSE;
    private String pulseDevice = "";
    private long lastEdgeNanos;
    private int hostSteps;

    GpsdReceiver(GpsdOptions options, HostClocks clocks) {
        this.options = options;
        this.clocks = clocks;
        timeline = new HostTimeline(clocks);
        pairing = new Pairing(false, options.serialDelay(), options.calibration(), options.precautions());
        raw = new GpsdRawStream(pairing.health());
        devices = new GpsdDevices(options.device());
    }

    /** For a new connection. A stated accuracy vouches for the stamps of a gpsd that seems to be on another host. */
    void restart(boolean isOnThisHost, SampleSink sink) {
        sharesClock = isOnThisHost || options.calibration().accuracySeconds().isPresent();
        startedNanos = timeline.observe();
        devices.clear();
        arrival = null;
        restartReceiver(sink);
    }

    void accept(GpsdReport report, SampleSink sink) {
        long now = timeline.observe();
        switch (report) {
            case GpsdReport.Devices all -> devices.replaceAll(all.devices());
            case GpsdReport.Device device -> devices.update(device);
            case GpsdReport.Fix fix -> fix(fix, now, sink);
            case GpsdReport.Watch watch -> devices.watch(watch.device());
            case GpsdReport.Raw copy -> {
                if (devices.isRawFromReceiver()) {
                    raw.accept(copy.message(), now);
                }
            }
            case GpsdReport.SkyView view -> {
                if (devices.isReceiver(view.device())) {
                    view.satellites().forEach(sky::see);
                    sky.countUsed(view.used());
                }
            }
            case GpsdReport.Stamp stamp when stamp.isPulse() -> pulse(stamp, now);
            case GpsdReport.Stamp stamp -> sentence(stamp, now, sink);
        }
    }

    void tick(SampleSink sink) {
        pairing.tick(timeline.observe(), sink);
    }

    /** See {@link GpsdDevices#toWatchAlone}. */
    @Nullable
    String toWatchAlone() {
        return devices.toWatchAlone();
    }

    /** @param fault of the connection */
    Diagnosis diagnosis(@Nullable DeviceFault fault) {
        long now = clocks.localNanos();
        GpsdReport.Device receiver = devices.receiver();
        Obstacle obstacle;
        if (fault != null) {
            obstacle = new Obstacle(fault.condition(), fault.problem(), false);
        } else if (receiver == null || now - lastFixNanos > SILENCE_NANOS) {
            obstacle = devices.explainSilence(now - startedNanos < SILENCE_NANOS);
        } else if (isStale && !pairing.state().isDelivering()) {
            obstacle = new Obstacle(
                    Condition.NO_TIME,
                    "gpsd's stamps are seconds away from this host's clock; check that nothing delays or tunnels the"
                            + " connection",
                    false);
        } else {
            obstacle = Obstacle.ofReceiver(pairing, sky.satellites(), devices.pulseLine(), null, now);
        }
        return obstacle.diagnosis(
                pairing,
                receiver == null ? 0 : receiver.baud(),
                receiver == null || receiver.driver().isEmpty() ? "gpsd" : "gpsd: " + receiver.driver(),
                sky.satellitesUsed(),
                sky.satellites(),
                now);
    }

    private void restartReceiver(SampleSink sink) {
        pairing.restart(clocks.localNanos(), sink);
        sky = new Sky();
        raw = new GpsdRawStream(pairing.health());
        unmatched = null;
        secondsWithoutToff = 0;
        isStale = false;
        pulseDevice = "";
    }

    private void fix(GpsdReport.Fix fix, long now, SampleSink sink) {
        if (devices.choose(fix, now)) {
            restartReceiver(sink);
        }
        if (!devices.isReceiver(fix.device())) {
            return;
        }
        lastFixNanos = now;
        noteHealth(fix, now);
        UtcTime time = fix.hasFix() ? fix.time() : null;
        unmatched = null;
        if (time == null) {
            secondsWithoutToff = fix.hasFix() ? secondsWithoutToff : 0;
            deliver(fix, null, now, sink);
        } else if (time.unixSecond() == matchedSecond) {
            // A repeated second is passed on too, so that the pairing can notice a receiver whose time has stopped.
            deliver(fix, time, now, sink);
        } else if (!deliverIfMatched(fix, sink)) {
            secondsWithoutToff += time.unixSecond() != lastSecond && secondsWithoutToff <= SECONDS_WITHOUT_TOFF ? 1 : 0;
            lastSecond = time.unixSecond();
            unmatched = fix;
            deliver(fix, secondsWithoutToff > SECONDS_WITHOUT_TOFF ? time : null, now, sink);
        }
        if (now - skyTickNanos > 0.9 * NANOS_PER_SECOND) {
            skyTickNanos = now;
            sky.tick();
        }
    }

    private void noteHealth(GpsdReport.Fix fix, long now) {
        HealthWatch health = pairing.health();
        if (!fix.device().equals(locatedDevice)) {
            locatedDevice = fix.device();
            health.forgetSite();
        }
        if (fix.position() != null) {
            health.position(fix.position(), now);
        }
        health.antennaFault(fix.antennaFault(), now);
        health.interference(fix.interference(), now);
    }

    private void sentence(GpsdReport.Stamp stamp, long now, SampleSink sink) {
        if (!devices.isReceiver(stamp.device())) {
            return;
        }
        HostTimeline.Stamp local = sharesClock ? timeline.toLocal(stamp.hostNanos()) : new HostTimeline.Stamp(now, 0);
        arrival = new Arrival(stamp.device(), stamp.timeNanos(), local == null ? null : local.localNanos());
        if (unmatched != null && deliverIfMatched(unmatched, sink)) {
            unmatched = null;
        }
    }

    /** Returns whether the last TOFF is about this fix. */
    private boolean deliverIfMatched(GpsdReport.Fix fix, SampleSink sink) {
        UtcTime time = fix.time();
        Arrival last = arrival;
        if (time == null || last == null || !last.device().equals(fix.device())) {
            return false;
        }
        long addedNanos = last.timeNanos() - time.unixSecond() * NANOS_PER_SECOND - time.fractionNanos();
        if (addedNanos < -ROUNDING_NANOS || addedNanos >= NANOS_PER_SECOND - ROUNDING_NANOS) {
            return false;
        }
        secondsWithoutToff = 0;
        lastSecond = time.unixSecond();
        Long localNanos = last.localNanos();
        isStale = localNanos == null;
        if (localNanos != null) {
            matchedSecond = time.unixSecond();
            deliver(fix, time, localNanos, sink);
        }
        return true;
    }

    private void deliver(GpsdReport.Fix fix, @Nullable UtcTime time, long arrivalNanos, SampleSink sink) {
        Epoch epoch = new Epoch(
                time,
                fix.hasFix(),
                sky.usesNone() ? Epoch.Doubt.NO_SATELLITES : Epoch.Doubt.NONE,
                arrivalNanos,
                fix.accuracySeconds(),
                time == null ? Leap.NONE : raw.leap(time, arrivalNanos),
                Epoch.PulseNotice.NONE,
                raw.isLeapCountStated(arrivalNanos));
        pairing.epoch(epoch, false, clocks.hostOffsetNanos(), sink);
    }

    private void pulse(GpsdReport.Stamp stamp, long now) {
        if (!sharesClock || !devices.choosePulse(stamp.device(), now)) {
            return;
        }
        if (!stamp.device().equals(pulseDevice)) {
            pulseDevice = stamp.device();
            pulseStamping = PulseOrigin.of(Path.of(pulseDevice));
        }
        HostTimeline.Stamp local = timeline.toLocal(stamp.hostNanos(), hostSteps, lastEdgeNanos + NANOS_PER_SECOND);
        hostSteps = timeline.steps();
        if (local == null) {
            return;
        }
        lastEdgeNanos = local.localNanos();
        // gpsd states a millisecond for a pulse over USB, and more for one over a network.
        double usbSeconds = Stamping.USB.hiddenDelaySeconds();
        pairing.edge(Edge.of(
                local.localNanos(),
                stamp.precisionSeconds() > usbSeconds / 2 ? Stamping.USB : pulseStamping,
                local.uncertaintySeconds() + Math.max(0, stamp.precisionSeconds() - usbSeconds),
                0));
    }
}
