package io.gnomon.refclock.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.RecordingSink;
import io.gnomon.refclock.receiver.ReceiverDriver;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.GnssMessages;
import io.gnomon.testkit.Prerequisites;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A receiver that is no terminal, as /dev/gnss0 is not. */
class ByteStreamIT {
    @Test
    void aFifoGivesTheTimeAndHasNoBaudRate(@TempDir Path folder) throws Exception {
        Path device = folder.resolve("gnss0");
        Child.run(folder, Prerequisites.program("mkfifo").toString(), device.toString());
        RecordingSink sink = new RecordingSink();
        try (RandomAccessFile receiver = new RandomAccessFile(device.toFile(), "rw");
                ReceiverDriver driver = new ReceiverDriver(
                        new ReceiverOptions(device, 0, null, null, false), null, HostClocks.open())) {
            driver.step(sink);
            for (int i = 0; i < Child.PATIENCE.toSeconds() && sink.samples.isEmpty(); i++) {
                Thread.sleep(1000);
                receiver.write(GnssMessages.bytes(GnssMessages.rmc(Instant.now(), true)));
                driver.step(sink);
            }
            assertThat(sink.samples).isNotEmpty();
            assertThat(driver.diagnosis().receiver().condition()).isEqualTo(Condition.LOCKED);
            assertThat(driver.diagnosis().receiver().baud()).isZero();
        }
    }

    @Test
    void aDeviceThatNeverWaitsIsNoReceiver() {
        assertThatThrownBy(() -> SerialLine.open(Path.of("/dev/zero"), 9600, null))
                .hasMessageContaining("is not a serial port");
    }
}
