package io.gnomon.server.refclock;

import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.refclock.driver.ColdStartRule.Scope.RECEIVER;
import static io.gnomon.refclock.driver.ColdStartRule.Scope.RELAY;
import static io.gnomon.refclock.driver.ColdStartRule.Scope.WAIVED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.wire.ReferenceId;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.receiver.GpsdOptions;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.refclock.relay.PhcDriver;
import io.gnomon.server.Settings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReferenceClockSettingsTest {
    @TempDir
    Path folder;

    @Test
    void everyKindIsRead() throws IOException {
        List<ClockEntry> clocks = read("""
                { gnss = "/dev/ttyS0", pps = dcd, edge = clear, baud = 4800, serial-delay = 135 ms, reference-id = GAL }
                { pps = "/dev/pps1", offset = 50 ns }
                { shm = 2, accuracy = 0.5 s }
                { sock = "/run/gps.sock" }
                { phc = "/dev/ptp0", timescale = tai, stratum = 2 }
                { gpsd = localhost, device = "/dev/ttyAMA0", trust-leap-count = true }
                { pps = "/dev/ptp0", pin = 1, accuracy = 2 us }
                """);
        assertThat(clocks)
                .extracting(ClockEntry::device)
                .containsExactly(
                        new Device.Receiver(new ReceiverOptions(
                                Path.of("/dev/ttyS0"),
                                4800,
                                new PulseOptions(null, true),
                                Duration.ofMillis(135),
                                false)),
                        new Device.Pulse(
                                new PulseOptions(Path.of("/dev/pps1"), false),
                                new Calibration(OptionalDouble.empty(), nanosToSeconds(50))),
                        new Device.Shm(2, new Calibration(OptionalDouble.of(0.5), 0)),
                        new Device.Sock(Path.of("/run/gps.sock"), Calibration.NONE),
                        new Device.Phc(Path.of("/dev/ptp0"), PhcDriver.Timescale.TAI, Calibration.NONE),
                        new Device.Gpsd(new GpsdOptions("localhost", 2947, "/dev/ttyAMA0", null, Calibration.NONE)),
                        new Device.Pulse(
                                new PulseOptions(Path.of("/dev/ptp0"), false, OptionalInt.of(1)),
                                new Calibration(OptionalDouble.of(nanosToSeconds(2000)), 0)));
        assertThat(clocks)
                .extracting(clock -> clock.source().coldStart())
                .containsExactly(RECEIVER, WAIVED, RELAY, RELAY, WAIVED, WAIVED, WAIVED);
        assertThat(clocks.get(4).source().stratum()).isEqualTo(2);
        assertThat(clocks.get(0).source().referenceId()).hasValue(ReferenceId.ofText("GAL"));
        assertThat(clocks.get(1).source().options().offsetNanos()).isEqualTo(50);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { gnss = a, baud = 9601 }           | must be one of 1200,
            { gnss = a, edge = clear }          | Add pps
            { gnss = a, pps = b, edge = down }  | cannot be "down"
            { gnss = a, device = b }            | no such setting
            { gnss = a, pin = 1 }               | Add pps
            { pps = "/dev/pps0", pin = 1 }      | pin of a network card
            { phc = a, stratum = 15 }           | from 0 to 14
            { gpsd = "localhost:0" }            | port
            { pps = dcd }                       | Add gnss
            { shm = 256 }                       | from 0 to 255
            { shm = 0 }, { shm = 0 }            | SHM0 is a source already
            { phc = a, reference-id = ATOMIC }  | one to four
            { gnss = a, on-alarm = stop }       | cannot be "stop"
            { shm = 0, on-alarm = drop }        | no such setting
            { gnss = a, holdover-ppm = 0.1 }    | Add pps
            { pps = a, holdover-ppm = 0.1 }     | Add lock
            { pps = a, name = x, lock = x }     | Add the receiver
            { shm = 0 }, { pps = a, lock = x }  | choose from: SHM0
            { shm = 0 }, { phc = a, name = SHM0 } | two clocks are named SHM0
            """)
    void aMistakeIsNamedWithItsLine(String entries, String words) {
        assertThatThrownBy(() -> read(entries))
                .isInstanceOf(UserError.class)
                .hasMessageContainingAll("gnomon.conf:1", words);
    }

    private List<ClockEntry> read(String entries) throws IOException {
        Path file = Files.writeString(folder.resolve("gnomon.conf"), "sources = [" + entries + "]");
        return Settings.read(new SettingsLayers(file, Map.of(), List.of()).load())
                .referenceClocks()
                .clocks();
    }
}
