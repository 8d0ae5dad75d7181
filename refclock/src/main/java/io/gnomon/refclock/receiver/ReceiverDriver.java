package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.driver.Stamping;
import io.gnomon.refclock.gnss.GnssDecoder;
import io.gnomon.refclock.pulse.CarrierPulses;
import io.gnomon.refclock.pulse.Edge;
import io.gnomon.refclock.pulse.PulseInput;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.pulse.PulseOrigin;
import io.gnomon.refclock.serial.BaudSearch;
import io.gnomon.refclock.serial.SerialLine;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a receiver's serial port and its pulse, and opens them again whenever they go. */
public final class ReceiverDriver implements Driver {
    private static final Logger LOG = LoggerFactory.getLogger(ReceiverDriver.class);
    private static final int IDLE_MILLIS = 1000;
    private static final long PULSE_RETRY_NANOS = 500_000_000;
    private static final long SILENCE_NANOS = 3_000_000_000L;

    private final ReceiverOptions options;
    private final @Nullable Path spareFolder;
    private final HostClocks clocks;
    private final BaudSearch search;
    private final Pairing pairing;
    private final byte[] bytes = new byte[4096];
    private SerialEpochs epochs;
    private @Nullable SerialLine line;
    private @Nullable PulseInput pulses;
    private @Nullable DeviceFault lineFault;
    private @Nullable DeviceFault pulseFault;
    private long pulseDueNanos;
    private long lastByteNanos;
    private boolean hasHeardBytes;
    private boolean hasToldOfRollover;

    /** @param spareFolder where jssc may unpack itself if the temporary folder will not do */
    public ReceiverDriver(ReceiverOptions options, @Nullable Path spareFolder, HostClocks clocks) {
        this.spareFolder = spareFolder;
        this.options = options;
        this.clocks = clocks;
        search = new BaudSearch(options.baud());
        pairing = new Pairing(
                options.pulse() != null, options.serialDelay(), options.calibration(), options.precautions());
        epochs = new SerialEpochs(search.baud(), pairing.health());
    }

    @Override
    public void step(SampleSink sink) throws InterruptedException {
        try {
            if (line != null) {
                listen(line, sink);
            } else {
                Thread.sleep(lineFault == null ? 0 : IDLE_MILLIS);
                open(sink);
            }
        } catch (DeviceFault fault) {
            close();
            lineFault = fault;
            epochs = new SerialEpochs(search.baud(), pairing.health());
            pairing.restart(clocks.localNanos(), sink);
        }
    }

    private void open(SampleSink sink) throws DeviceFault {
        SerialLine opened = SerialLine.open(options.device(), search.baud(), spareFolder);
        line = opened;
        lineFault = null;
        PulseOptions pulse = options.pulse();
        if (pulse != null) {
            pulses = pulse.path() == null
                    ? new CarrierPulses(opened.terminal(), pulse.isClearEdge(), clocks)
                    : pulse.input(
                            PulseOrigin.isOnUsb(options.device()) ? Stamping.USB : Stamping.UNKNOWN_PULSE, clocks);
        }
        lastByteNanos = clocks.localNanos();
        pulseDueNanos = lastByteNanos;
        hasHeardBytes = false;
        search.restart();
        pairing.restart(lastByteNanos, sink);
    }

    private void listen(SerialLine open, SampleSink sink) throws DeviceFault, InterruptedException {
        long now;
        int count;
        try {
            long idleMillis =
                    pulses == null ? IDLE_MILLIS : Math.ceilDiv(pulseDueNanos - clocks.localNanos(), NANOS_PER_MILLI);
            boolean isReady = open.terminal().awaitInputInterruptibly(Math.clamp(idleMillis, 0, IDLE_MILLIS));
            now = clocks.localNanos();
            count = isReady ? open.terminal().read(bytes) : 0;
            if (isReady && count == 0) {
                // Another reader was quicker, or the port has half gone: either way, do not spin.
                Thread.sleep(10);
            }
        } catch (SystemCallException _) {
            throw SerialLine.unplugged(options.device());
        }
        if (count > 0) {
            lastByteNanos = now;
            hasHeardBytes = true;
            search.heard(epochs.hear(bytes, count, now), now);
        } else if (now - lastByteNanos > SILENCE_NANOS && open.isReplaced()) {
            throw SerialLine.unplugged(options.device());
        }
        if (search.moveOn(now)) {
            open.setBaud(search.baud());
            epochs = new SerialEpochs(search.baud(), pairing.health());
            pairing.restart(now, sink);
        }
        if (pulses != null && now >= pulseDueNanos) {
            pollPulse(pulses);
        }
        epochs.deliver(pairing, clocks, sink);
        pairing.tick(now, sink);
        if (!hasToldOfRollover
                && pairing.isRolloverCorrected()
                && pairing.state().isDelivering()) {
            hasToldOfRollover = true;
            LOG.warn("{}: the receiver's date is a multiple of 1024 weeks early, and is corrected", options.device());
        }
    }

    private void pollPulse(PulseInput input) {
        long now = clocks.localNanos();
        try {
            Edge edge = input.poll(now);
            pulseFault = null;
            if (edge != null) {
                pairing.edge(edge);
            }
            pulseDueNanos = now + input.idleMillis(now) * NANOS_PER_MILLI;
        } catch (DeviceFault fault) {
            pulseFault = fault;
            pulseDueNanos = now + PULSE_RETRY_NANOS;
        }
    }

    @Override
    public Diagnosis diagnosis() {
        long now = clocks.localNanos();
        GnssDecoder decoder = epochs.decoder();
        List<ReceiverStatus.Satellite> inView = decoder.sky().satellites();
        PulseOptions pulse = options.pulse();
        Obstacle obstacle = examineLine(now);
        if (obstacle == null) {
            obstacle = examineProtocol(decoder);
        }
        if (obstacle == null) {
            obstacle = Obstacle.ofReceiver(pairing, inView, pulse == null ? "" : pulse.describe(), pulseFault, now);
        }
        boolean hasBaud = line != null && line.isSerial() && search.isFound() && now - lastByteNanos <= SILENCE_NANOS;
        String protocol = obstacle.condition() == Condition.UNSUPPORTED_PROTOCOL
                ? epochs.foreignProtocol().orElse("")
                : decoder.protocol();
        return obstacle.diagnosis(
                pairing, hasBaud ? search.baud() : 0, protocol, decoder.sky().satellitesUsed(), inView, now);
    }

    /** Null if the messages are of a kind that can be used. */
    private @Nullable Obstacle examineProtocol(GnssDecoder decoder) {
        boolean hasNoTime = pairing.state() == ReceiverState.NO_TIME_MESSAGES;
        if (decoder.uncheckedSentences() > 0 && (hasNoTime || decoder.messages() == 0)) {
            return new Obstacle(
                    Condition.NO_TIME,
                    "the sentences carry no checksum, so they cannot be trusted; turn checksums on in the receiver",
                    false);
        }
        // A receiver may send another protocol beside NMEA, so the sentences get their chance first.
        return epochs.foreignProtocol()
                .filter(_ -> hasNoTime)
                .map(name -> new Obstacle(
                        Condition.UNSUPPORTED_PROTOCOL,
                        "the receiver speaks " + name + ", which gnomon does not read; switch it to NMEA, or "
                                + throughGpsd(),
                        false))
                .orElse(null);
    }

    private String throughGpsd() {
        return "run \"gpsd -n " + options.device() + "\" and use the source { gpsd = \"127.0.0.1:2947\" }";
    }

    /** Null if messages are coming. */
    private @Nullable Obstacle examineLine(long now) {
        if (lineFault != null) {
            return new Obstacle(lineFault.condition(), lineFault.problem(), false);
        }
        boolean isSilent = now - lastByteNanos > SILENCE_NANOS;
        if (isSilent || !hasHeardBytes) {
            return new Obstacle(
                    Condition.NO_BYTES,
                    "no bytes from " + options.device() + "; check the receiver's power, that its TX is wired to the"
                            + " host's RX, and that this is the right port",
                    !isSilent);
        }
        if (search.isFound()) {
            return null;
        }
        if (line != null && !line.isSerial()) {
            return new Obstacle(
                    Condition.UNSUPPORTED_PROTOCOL,
                    "the bytes from " + options.device() + " are neither NMEA nor UBX; check that it is a receiver",
                    !search.hasTriedAll());
        }
        String problem = options.baud() == 0
                ? "wrong baud rate or unknown protocol: the bytes make no message at any rate from 4800 to 921600; check"
                        + " the line's voltage and polarity, switch the receiver to NMEA, or " + throughGpsd()
                : "wrong baud rate: the bytes make no message at " + options.baud()
                        + " baud; leave out the baud rate to have it found, or if it is right, " + throughGpsd();
        return new Obstacle(Condition.WRONG_BAUD_RATE, problem, !search.hasTriedAll());
    }

    @Override
    public void close() {
        if (pulses != null) {
            pulses.close();
            pulses = null;
        }
        if (line != null) {
            line.close();
            line = null;
        }
    }
}
