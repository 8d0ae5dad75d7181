package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.fuzz.Harness.check;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.source.Sample;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.fuzz.Harness;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.gpsd.GpsdParser;
import io.gnomon.testkit.GpsdMessages;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.NullMarked;

/** gpsd's JSON. An input is the stream from its port, in which a tab stands for half a second's wait. */
@NullMarked
public final class GpsdFuzzer implements HostClocks, SampleSink {
    private static final Instant START = Instant.parse("2027-06-30T23:59:50Z");
    private static final String RECEIVER = "gps";

    private long localNanos;
    private int delivered;

    private GpsdFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        List<byte[]> seeds = Harness.utf8(seed(true), seed(false));
        seeds.forEach(seed -> check(samplesFrom(seed) > 0, "each seed gives a sample"));
        Harness.start(seeds);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        var _ = samplesFrom(input);
    }

    private static int samplesFrom(byte[] input) {
        GpsdFuzzer run = new GpsdFuzzer();
        GpsdReceiver receiver = new GpsdReceiver(new GpsdOptions("unused", 1, null, null, Calibration.NONE), run);
        receiver.restart(true, run);
        GpsdParser parser = new GpsdParser(report -> receiver.accept(report, run));
        for (byte next : input) {
            if (next == '\t') {
                receiver.tick(run);
                run.localNanos += 500 * NANOS_PER_MILLI;
            } else {
                parser.accept(new byte[] {next}, 1);
            }
        }
        Diagnosis diagnosis = receiver.diagnosis(null);
        ReceiverStatus status = requireNonNull(diagnosis.receiver());
        check(
                (diagnosis.problem() + status.protocol()).chars().allMatch(next -> next >= ' ' && next <= '~'),
                "what may be logged is printable");
        check(
                status.satellites().size() <= 256
                        && status.satellites().stream()
                                .allMatch(one -> one.elevationDegrees() <= 90 && one.azimuthDegrees() <= 360),
                "the satellites are few, and in the sky");
        return run.delivered;
    }

    @Override
    public void sample(Sample sample) {
        delivered++;
        check(sample.timeNanos() > 0, "a sample's date has not overflowed");
        check(sample.localNanos() <= localNanos + 100 * NANOS_PER_MILLI, "a sample is not from the future");
        check(
                sample.dispersionSeconds() >= 1e-5 && Double.isFinite(sample.dispersionSeconds()),
                "no report talks the bound down");
    }

    @Override
    public void pulse(Sample sample) {
        check(false, "every pulse is numbered");
    }

    @Override
    public void withdraw() {
        check(delivered > 0, "only a clock that has delivered is withdrawn");
    }

    @Override
    public long localNanos() {
        return localNanos;
    }

    @Override
    public long hostTimeNanos() {
        return START.getEpochSecond() * NANOS_PER_SECOND + localNanos;
    }

    @Override
    public long suspendedNanos() {
        return 0;
    }

    private static String seed(boolean hasPulse) {
        StringBuilder text = new StringBuilder(GpsdMessages.devices(RECEIVER));
        for (int second = 0; second < 7; second++) {
            Instant time = START.plusSeconds(second);
            text.append(hasPulse ? GpsdMessages.stamp("PPS", RECEIVER, time, time, -20) : "")
                    .append('\t')
                    .append(GpsdMessages.stamp("TOFF", RECEIVER, time, time.plusMillis(500), -1))
                    .append(GpsdMessages.tpv(RECEIVER, time, "\"mode\":3,\"status\":2,\"leapseconds\":18"))
                    .append('\t');
        }
        return text + GpsdMessages.sky(RECEIVER, 2);
    }
}
