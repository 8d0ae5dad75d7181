package io.gnomon.refclock.receiver;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.RecordingSink;
import io.gnomon.refclock.driver.VirtualClocks;
import io.gnomon.refclock.pulse.Edge;
import io.gnomon.testkit.GnssMessages;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;

/** A receiver, its wire and its pulse in virtual time, around the decoder and the pairing that ship. */
final class VirtualReceiver {
    static final long SECOND = 1_000_000_000L;
    static final long MILLI = 1_000_000;
    static final int PPS = ReferenceId.ofText("PPS");
    static final int GPS = ReferenceId.ofText("GPS");

    /** The local clock runs 80 ppm fast. */
    private static final double RATE = 1 + 80e-6;

    final RecordingSink sink = new RecordingSink();
    final VirtualClocks clocks = new VirtualClocks();
    final Pairing pairing;
    final Random random = new Random(7);
    final Instant start;
    int second;
    long delayMillis = 120;
    long pulseJitterNanos = 2000;
    long pulseLateNanos;
    long handOverMillis;
    boolean hasPulse = true;
    Function<Instant, String> burst = time -> GnssMessages.gga(time, true) + GnssMessages.rmc(time, true);

    private final int baud;
    private final SerialEpochs epochs;
    private final TreeMap<Long, Runnable> events = new TreeMap<>();
    private long wireFreeNanos;

    VirtualReceiver(String start, int baud, boolean expectsPulse) {
        this(start, baud, expectsPulse, null, Calibration.NONE);
    }

    VirtualReceiver(String start, int baud, boolean expectsPulse, Duration serialDelay, Calibration calibration) {
        this(start, baud, new Pairing(expectsPulse, serialDelay, calibration, Precautions.NONE));
    }

    VirtualReceiver(String start, Precautions precautions) {
        this(start, 9600, new Pairing(true, null, Calibration.NONE, precautions));
    }

    private VirtualReceiver(String start, int baud, Pairing pairing) {
        this.start = Instant.parse(start);
        this.baud = baud;
        clocks.hostOffsetNanos = this.start.getEpochSecond() * SECOND - local(0);
        this.pairing = pairing;
        epochs = new SerialEpochs(baud, pairing.health());
        pairing.restart(local(0), sink);
    }

    VirtualReceiver() {
        this("2026-05-05T10:00:00Z", 9600, true);
    }

    VirtualReceiver run(int seconds) {
        for (int i = 0; i < seconds; i++, second++) {
            if (hasPulse) {
                edge(pulseLateNanos + Math.round(random.nextDouble() * pulseJitterNanos));
            }
            send(delayMillis * MILLI, burst.apply(start.plusSeconds(second)));
            while (!events.isEmpty() && events.firstKey() < (second + 1) * SECOND) {
                Map.Entry<Long, Runnable> event = events.pollFirstEntry();
                clocks.localNanos = local(event.getKey());
                event.getValue().run();
                epochs.deliver(pairing, clocks, sink);
            }
            pairing.tick(local((second + 1) * SECOND), sink);
        }
        return this;
    }

    /** An edge, this far into the coming second. */
    void edge(long nanos) {
        long at = second * SECOND + nanos;
        schedule(at + handOverMillis * MILLI, () -> pairing.edge(new Edge(local(at), 20e-6)));
    }

    /** Bytes at the wire's speed, handed over eight at a time as a UART's queue would. */
    void send(long nanos, String text) {
        wireFreeNanos = Math.max(wireFreeNanos, second * SECOND + nanos);
        for (int from = 0; from < text.length(); from += 8) {
            byte[] bytes = GnssMessages.bytes(text.substring(from, Math.min(text.length(), from + 8)));
            wireFreeNanos += bytes.length * 10L * SECOND / baud;
            long localNanos = local(wireFreeNanos);
            schedule(wireFreeNanos, () -> epochs.hear(bytes, bytes.length, localNanos));
        }
    }

    double errorSeconds(Sample sample) {
        return (sample.timeNanos() - start.getEpochSecond() * SECOND - (sample.localNanos() - local(0)) / RATE) * 1e-9;
    }

    Diagnosis diagnosis() {
        long now = local(second * SECOND);
        return Obstacle.ofReceiver(pairing, List.of(), "the line", null, now)
                .diagnosis(pairing, baud, "NMEA", 4, List.of(), now);
    }

    Sample last() {
        return sink.samples.getLast();
    }

    void assertEveryBoundHeld() {
        assertThat(sink.samples)
                .isNotEmpty()
                .allSatisfy(sample -> assertThat(errorSeconds(sample))
                        .isBetween(
                                -sample.dispersionSeconds() - sample.maxLatencySeconds(), sample.dispersionSeconds()));
    }

    private void schedule(long nanos, Runnable event) {
        events.merge(nanos, event, (first, next) -> () -> {
            first.run();
            next.run();
        });
    }

    static long local(long nanos) {
        return 1000 * SECOND + Math.round(nanos * RATE);
    }
}
