package io.gnomon.refclock.relay;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.RecordingSink;
import io.gnomon.testkit.TriesLimit;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.OptionalDouble;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SockDriverTest implements HostClocks {
    private static final long SECOND = 1_800_000_000;

    private long localNanos;

    @ParameterizedTest
    @ValueSource(ints = {20, 200, 1000})
    @TriesLimit("SOCK samples")
    void takesTwentySamplesInOneSecond(int offered) {
        RecordingSink sink = new RecordingSink();
        SockDriver driver = new SockDriver(Path.of("unbound.sock"), OptionalDouble.empty(), this);
        MemorySegment datagram = Arena.ofAuto().allocate(40, 8);
        for (; localNanos < 1_000_000_000; localNanos += 1_000_000_000 / offered) {
            datagram.asByteBuffer()
                    .order(ByteOrder.nativeOrder())
                    .putLong(SECOND)
                    .putLong(localNanos / 1000)
                    .putInt(36, 0x534f_434b);
            driver.read(datagram, 40, sink);
        }
        assertThat(sink.samples).hasSize(20);
        assertThat(sink.samples.getLast().localNanos()).isEqualTo(950_000_000);
    }

    @Override
    public long localNanos() {
        return localNanos;
    }

    @Override
    public long hostTimeNanos() {
        return SECOND * 1_000_000_000 + localNanos;
    }

    @Override
    public long suspendedNanos() {
        return 0;
    }
}
