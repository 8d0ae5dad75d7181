package io.gnomon.refclock.relay;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.source.Sample;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.fuzz.Harness;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Plausibility;
import io.gnomon.refclock.driver.SampleSink;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;

/** SOCK samples. An input is datagrams, each after a byte of length, which come a tenth of a second apart. */
public final class SockFuzzer implements HostClocks, SampleSink {
    /** The last day of a month, on which a leap warning counts. */
    private static final long START_SECOND = 1_814_356_800;

    private static final int SAMPLE_BYTES = 40;
    private static final int LONGEST_DATAGRAM = 80;

    private long localNanos;
    private int delivered;

    private SockFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        List<byte[]> seeds = List.of(seed(0.001, 0, 0), seed(-0.25, 1, 0), seed(86_400, 0, 1));
        seeds.forEach(seed -> check(samplesFrom(seed) > 0, "each seed gives a sample"));
        Harness.start(seeds);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        var _ = samplesFrom(input);
    }

    private static int samplesFrom(byte[] input) {
        SockFuzzer run = new SockFuzzer();
        // Only a step binds the socket, and none is taken.
        SockDriver driver = new SockDriver(Path.of("unbound.sock"), OptionalDouble.empty(), run);
        MemorySegment datagram = MemorySegment.ofArray(new long[LONGEST_DATAGRAM / Long.BYTES]);
        for (int at = 0; at < input.length; ) {
            int length = Math.min(Byte.toUnsignedInt(input[at]) % LONGEST_DATAGRAM, input.length - at - 1);
            MemorySegment.copy(MemorySegment.ofArray(input), at + 1L, datagram, 0, length);
            at += 1 + length;
            run.localNanos += 100_000_000;
            int before = run.delivered;
            driver.read(datagram, length, run);
            check(run.delivered == before || length == SAMPLE_BYTES, "only 40 bytes make a sample");
        }
        return run.delivered;
    }

    @Override
    public void sample(Sample sample) {
        check(Plausibility.isPossible(sample.timeNanos() / Timestamps.NANOS_PER_SECOND), "a sample's date is possible");
        pulse(sample);
    }

    @Override
    public void pulse(Sample sample) {
        delivered++;
        long ageNanos = localNanos - sample.localNanos();
        check(ageNanos >= -50_000_000 && ageNanos <= 4_000_000_000L, "a sample is fresh");
        check(
                sample.dispersionSeconds() > 0 && Double.isFinite(sample.dispersionSeconds()),
                "a sample has a bound, however far the writer's scatter has widened it");
        check(sample.leap() != Leap.UNSYNCHRONISED, "a sample is synchronised");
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
        return START_SECOND * Timestamps.NANOS_PER_SECOND + localNanos;
    }

    @Override
    public long suspendedNanos() {
        return 0;
    }

    private static byte[] seed(double offsetSeconds, int pulse, int leap) {
        ByteBuffer seed = ByteBuffer.allocate(2 * (1 + SAMPLE_BYTES)).order(ByteOrder.nativeOrder());
        for (long micros : new long[] {100_000, 150_000}) {
            seed.put((byte) SAMPLE_BYTES).putLong(START_SECOND).putLong(micros).putDouble(offsetSeconds);
            seed.putInt(pulse).putInt(leap).putInt(0).putInt(0x534f_434b);
        }
        return seed.array();
    }
}
