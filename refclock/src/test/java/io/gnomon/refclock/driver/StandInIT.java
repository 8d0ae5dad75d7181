package io.gnomon.refclock.driver;

import static io.gnomon.core.Units.nanosToSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.source.Sample;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.pulse.PulseDriver;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.receiver.ReceiverDriver;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.refclock.relay.PhcDriver;
import io.gnomon.refclock.relay.PhcDriver.Timescale;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every ioctl that the drivers make, against a stand-in that is compiled from the kernel's headers. */
class StandInIT {
    @Test
    void theDriversAgreeWithTheKernelsHeaders(@TempDir Path folder) throws Exception {
        for (String name : List.of("card", "devices")) {
            Path source = Prerequisites.projectRoot().resolve("refclock/src/test/c/" + name + ".c");
            Child.run(
                    folder,
                    Prerequisites.program("gcc").toString(),
                    "-Wall",
                    "-Werror",
                    "-shared",
                    "-fPIC",
                    "-o",
                    name + ".so",
                    source.toString());
        }
        List<String> command = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                Preloaded.class.getName());
        try (Child child = Child.start(
                folder,
                command,
                Map.of("LD_PRELOAD", folder.resolve("card.so") + " " + folder.resolve("devices.so")))) {
            String output = child.awaitSuccess();
            output.lines().filter(line -> line.contains(": error ")).forEach(System.out::println);
            assertThat(output).contains("20 drivers agree");
        }
    }

    /** Runs with the stand-in preloaded. */
    static final class Preloaded {
        private static final Path ALL_CALLS = Path.of("/dev/null");
        private static final Path CARD = Path.of("ptp0");
        private static final long SECOND = 1_000_000_000L;

        private final List<Runnable> checks = new ArrayList<>();

        private Preloaded() {}

        static void main() throws IOException, InterruptedException {
            // The stand-in's pulse comes 0.3 s into the host's second.
            try (SimulatedReceiver gps =
                            new SimulatedReceiver(Files.createDirectory(Path.of("a")), Duration.ofMillis(4700), 0);
                    SimulatedReceiver other =
                            new SimulatedReceiver(Files.createDirectory(Path.of("b")), Duration.ofMillis(4700), 0);
                    SimulatedReceiver third =
                            new SimulatedReceiver(Files.createDirectory(Path.of("c")), Duration.ofMillis(4700), 0)) {
                new Preloaded().run(gps.device(), other.device(), third.device());
            }
        }

        private void run(Path gps, Path other, Path third) throws IOException, InterruptedException {
            Files.createFile(CARD);
            expectOnPin("polled pin", 0, 100e-6);
            expectOnPin("both edges", 1, 100e-6);
            expectOnPin("both edges, lost and repeated", 2, 100e-6);
            expectOnPin("stepped card", 3, 1e-3);
            expectOnPin("a pin of a card that is reset", 7, 1e-3);
            expectProblem(
                    "only the rising edge",
                    () -> new PulseDriver(
                            new PulseOptions(CARD, true, OptionalInt.of(0)), Calibration.NONE, HostClocks.open()));
            expectProblem("stands still", () -> new PulseDriver(pin(4), Calibration.NONE, HostClocks.open()));
            expectProblem("has no pin 9", () -> new PulseDriver(pin(9), Calibration.NONE, HostClocks.open()));
            expect(
                    "pin and receiver",
                    4.7,
                    1e-3,
                    () -> new ReceiverDriver(
                            new ReceiverOptions(third, 0, pin(5), null, false), null, HostClocks.open()));
            expect("PPS and receiver", 4.7, 2e-3, () -> receiver(gps, ALL_CALLS));
            expect("DCD and receiver", 4.7, 0.04, () -> receiver(other, null));
            expect("assert edge", -0.3, 2e-3, () -> new PulseDriver(ALL_CALLS, false, HostClocks.open()));
            expect("clear edge", -0.4, 2e-3, () -> new PulseDriver(ALL_CALLS, true, HostClocks.open()));
            PulseDriver replugged = pulseWhoseSourceIsReplaced();
            expect("replugged", -0.3, 2e-3, () -> replugged);
            expect("precise", 0.25, 1e-3, () -> phc("/dev/null", Timescale.TAI));
            expect("extended", 0.25, 0.1, () -> phc("/dev/zero", Timescale.TAI));
            expect("basic", 0.25, 0.1, () -> phc("/dev/full", Timescale.TAI));
            expect("time namespace", 0.25, 0.1, () -> phc("/dev/urandom", Timescale.TAI));
            expect("UTC", 37.25, 1e-3, () -> phc("/dev/null", Timescale.UTC));
            expectProblem("timescale = tai", () -> phc("/dev/null", Timescale.UNSTATED));
            checks.forEach(Runnable::run);
            System.out.println(checks.size() + " drivers agree");
        }

        private void expectProblem(String words, Supplier<Driver> driver) {
            RecordingSink sink = new RecordingSink();
            DriverThread thread = new DriverThread(words, driver, sink);
            thread.start();
            checks.add(() -> {
                await(words)
                        .atMost(Child.PATIENCE)
                        .untilAsserted(
                                () -> assertThat(thread.diagnosis().problem()).contains(words));
                assertThat(sink.samples).isEmpty();
                assertThat(sink.pulses).isEmpty();
            });
        }

        /** Every pulse must be within its bound, and most within the stand-in's own noise. */
        private void expectOnPin(String name, int pin, double usualBoundSeconds) {
            RecordingSink sink = new RecordingSink();
            new DriverThread(name, () -> new PulseDriver(pin(pin), Calibration.NONE, HostClocks.open()), sink).start();
            checks.add(() -> {
                await(name)
                        .atMost(Child.PATIENCE)
                        .until(() -> sink.pulses.stream()
                                        .filter(pulse -> pulse.dispersionSeconds() < usualBoundSeconds
                                                && errorSeconds(pulse) < 2e-6)
                                        .count()
                                >= 5);
                assertThat(sink.pulses).as(name).allMatch(pulse -> errorSeconds(pulse) <= pulse.dispersionSeconds());
                Sample last = sink.pulses.getLast();
                System.out.printf(
                        "%s: error %.1e s, bound %.1e s%n", name, errorSeconds(last), last.dispersionSeconds());
            });
        }

        private static double errorSeconds(Sample pulse) {
            return Math.abs(nanosToSeconds(pulse.localNanos() % SECOND) - 0.3);
        }

        private static PulseOptions pin(int number) {
            return new PulseOptions(CARD, false, OptionalInt.of(number));
        }

        private void expect(String name, double aheadSeconds, double widestSeconds, Supplier<Driver> driver) {
            RecordingSink sink = new RecordingSink();
            new DriverThread(name, driver, sink).start();
            checks.add(() -> await(name).atMost(Duration.ofSeconds(60)).untilAsserted(() -> {
                List<Sample> samples = sink.pulses.isEmpty() ? sink.samples : sink.pulses;
                assertThat(samples).isNotEmpty();
                Sample sample = samples.getLast();
                long aheadNanos = sample.timeNanos()
                        - sample.localNanos()
                        - HostClocks.open().hostOffsetNanos();
                assertThat(sample.dispersionSeconds()).isLessThan(widestSeconds);
                // The host's clock may have been slewed since the sample.
                assertThat((sink.pulses.isEmpty() ? aheadNanos : aheadNanos % SECOND) * 1e-9)
                        .isCloseTo(aheadSeconds, within(sample.dispersionSeconds() + 200e-6));
            }));
        }

        private static PulseDriver pulseWhoseSourceIsReplaced() throws IOException, InterruptedException {
            Path name = Files.createSymbolicLink(Path.of("pps0"), Path.of("/dev/full"));
            PulseDriver driver = new PulseDriver(name, false, HostClocks.open());
            driver.step(new RecordingSink());
            Files.delete(name);
            Files.createSymbolicLink(name, ALL_CALLS);
            return driver;
        }

        private static Driver receiver(Path device, Path pulse) {
            return new ReceiverDriver(
                    new ReceiverOptions(device, 0, new PulseOptions(pulse, false), null, false),
                    null,
                    HostClocks.open());
        }

        private static Driver phc(String device, Timescale timescale) {
            return new PhcDriver(Path.of(device), timescale, () -> 37, OptionalDouble.empty(), HostClocks.open());
        }
    }
}
