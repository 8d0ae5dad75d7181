package io.gnomon.server.ptp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.ipc.SharedMemory;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceReport;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.refclock.ptp.Ptp4l;
import io.gnomon.refclock.ptp.TimeQuality;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.cli.Invocation;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Namespaces;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** gnomon beside real ptp4l daemons, each in a network namespace of its own. */
class Ptp4lIT {
    private static final int UNIT = 9;
    private static final String BASE = "listen = \"127.0.0.1:1123\", workers = 1, control-socket = control\n";
    private static final String GRANDMASTER = """
            ptp4l.socket = master
            sources = [{ shm = 9, accuracy = 1 ms, trust-leap-count = true }]
            """;

    private final ScheduledExecutorService writer = Executors.newSingleThreadScheduledExecutor();
    private final HostClocks clocks = HostClocks.open();
    private volatile boolean hasFix = true;

    @TempDir
    Path folder;

    @BeforeEach
    void writeTheHostsTimeToSharedMemory() {
        Prerequisites.isolation();
        // Out of step with an idle reader's 900 ms, or a successor could always find the sample already taken.
        var _ = writer.scheduleWithFixedDelay(this::writeSample, 0, 310, TimeUnit.MILLISECONDS);
    }

    @AfterEach
    void stop() {
        writer.close();
    }

    @Test
    void aClientSeesTheClassFollowLockHoldoverAndLoss() throws Exception {
        try (Namespaces segment = Namespaces.create(folder);
                RealPtp4l master =
                        new RealPtp4l(folder, "master", segment.host(2).prefix(), "eth0", "");
                RealPtp4l client =
                        new RealPtp4l(folder, "client", segment.host(3).prefix(), "eth0", "slaveOnly 1");
                Child gnomon = GnomonProcess.serve(folder, configure(GRANDMASTER))) {
            client.awaitMaster(
                    "gm.ClockClass 6",
                    "timeTraceable 1",
                    "currentUtcOffset 37",
                    "currentUtcOffsetValid 1",
                    "ptpTimescale 0",
                    "timeSource 0x20");
            assertThat(gnomon("status").out()).contains("ptp4l has clock class 6");

            hasFix = false;
            client.awaitMaster("gm.ClockClass 7", "timeTraceable 1", "timeSource 0xa0");
            reload(GRANDMASTER + "ready.max-bound = 100 us");
            client.awaitMaster("gm.ClockClass 52", "timeTraceable 0");
            reload(GRANDMASTER + "clock.max-holdover = 0");
            client.awaitMaster("gm.ClockClass 248", "gm.ClockAccuracy 0xfe", "currentUtcOffsetValid 0");

            master.close();
            awaitStatus(status -> assertThat(status.warnings().toString()).contains("no ptp4l listens at"));
            hasFix = true;
            reload(GRANDMASTER);
            master.start();
            client.awaitMaster("gm.ClockClass 6");
            awaitStatus(status -> assertThat(status.warnings()).isEmpty());

            String predecessor = Long.toString(gnomon.process().pid());
            try (Child _ = GnomonProcess.awaitServing(
                    GnomonProcess.start(folder, "serve", "--config", "gnomon.conf", "--take-over", predecessor))) {
                assertThat(gnomon.awaitSuccess()).doesNotContain("left with clock class");
                client.awaitMaster("gm.ClockClass 6");
            }
            client.awaitMaster("gm.ClockClass 248", "timeTraceable 0");
        }
    }

    @Test
    void sourcesCountOnlyWhileTheMasterIsTraceable() throws Exception {
        Path standIn = Prerequisites.projectRoot().resolve("refclock/src/test/c/devices.c");
        Child.run(
                folder,
                Prerequisites.program("gcc").toString(),
                "-shared",
                "-fPIC",
                "-o",
                "phc.so",
                standIn.toString());
        Path file = configure("""
                sources = [
                  { shm = 9, ptp4l = client, accuracy = 1 ms }
                  { phc = "/dev/null", ptp4l = client, no-select = true }
                ]
                """);
        // The latencies put the master 2 s ahead of the host, so that it can announce a UTC offset of 2 s.
        String ahead = "egressLatency 2000000000\ningressLatency -2000000000";
        try (Namespaces segment = Namespaces.create(folder);
                RealPtp4l master =
                        new RealPtp4l(folder, "master", segment.host(2).prefix(), "eth0", ahead);
                RealPtp4l _ = new RealPtp4l(folder, "client", segment.host(3).prefix(), "eth0", "slaveOnly 1");
                Child _ = GnomonProcess.awaitServing(Child.start(
                        folder,
                        GnomonProcess.command(List.of(), "serve", "--config", file.toString()),
                        Map.of("LD_PRELOAD", folder.resolve("phc.so").toString())))) {
            awaitProblem("has clock class 248");
            assertThat(status().sources()).allMatch(source -> source.reach() == 0);
            assertThat(Invocation.run("query", "127.0.0.1:1123").out()).contains("not synchronised");

            master.pmc("SET GRANDMASTER_SETTINGS_NP clockClass 6 clockAccuracy 0x21 offsetScaledLogVariance 0xffff"
                    + " currentUtcOffset 2 leap61 0 leap59 0 currentUtcOffsetValid 1 ptpTimescale 1 timeTraceable 1"
                    + " frequencyTraceable 1 timeSource 0x20");
            awaitStatus(status -> {
                assertThat(status.state()).isEqualTo("synchronised");
                // The stand-in is 37.25 s ahead of the host.
                assertThat(status.sources().getLast().offsetSeconds()).isCloseTo(35.25, within(0.1));
            });
            assertThat(Invocation.run("query", "127.0.0.1:1123").out())
                    .containsPattern("stratum +1")
                    .containsPattern("reference ID +PTP");

            master.close();
            awaitProblem("ptp4l follows no master");
            awaitStatus(status -> assertThat(status.state()).isEqualTo("holdover"));
        }
    }

    @Test
    void ptp4lIsReachedWithoutAFileAndItsFaultsAreNamed() throws Exception {
        TimeQuality quality = new TimeQuality(7, 0x27, 0x4e5d, 38, TimeQuality.LEAP_61, 0x50);
        try (RealPtp4l daemon = new RealPtp4l(folder, "own", List.of(), "lo", "transportSpecific 1")) {
            // The reply then goes to an abstract name, as it does for the packaged service.
            Files.setAttribute(daemon.socket, "unix:uid", 65_534);
            Ptp4l ptp4l = new Ptp4l(daemon.socket);
            await().atMost(Child.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> ptp4l.announce(_ -> quality), quality::equals);
            await().atMost(Child.PATIENCE)
                    .untilAsserted(() -> assertThat(daemon.pmc("GET GRANDMASTER_SETTINGS_NP"))
                            .contains("clockClass 7 clockAccuracy 0x27 offsetScaledLogVariance 0x4e5d"
                                    + " currentUtcOffset 38 leap61 1 leap59 0"));
        }
        try (RealPtp4l daemon = new RealPtp4l(folder, "slave", List.of(), "lo", "slaveOnly 1")) {
            Ptp4l ptp4l = new Ptp4l(daemon.socket);
            await().atMost(Child.PATIENCE)
                    .untilAsserted(() -> assertThatThrownBy(() -> ptp4l.announce(_ -> quality))
                            .hasMessageContaining("slaveOnly"));
            daemon.process().signal("STOP");
            assertThatThrownBy(() -> ptp4l.announce(_ -> quality)).hasMessageContaining("does not answer");
            daemon.process().signal("KILL");
        }
        assertThat(folder).isDirectoryNotContaining("glob:**/gnomon.*");
    }

    @Test
    void aPtp4lCannotBeBothFollowedAndFed() throws IOException {
        configure("ptp4l.socket = \"/run/ptp4l\", sources = [{ shm = 0, ptp4l = \"/var/run/ptp4l\" }]");

        assertThat(gnomon("check").err()).contains("ptp4l.socket: is also the ptp4l of a source");
    }

    private void writeSample() {
        try (SharedMemory memory = SharedMemory.attach(0x4e54_5030 + UNIT, 96)) {
            ByteBuffer fields = memory.bytes().asByteBuffer().order(ByteOrder.nativeOrder());
            fields.putInt(48, 0).putInt(4, fields.getInt(4) + 1);
            VarHandle.fullFence();
            long nanos = clocks.hostTimeNanos();
            for (int side = 0; side < 2; side++) {
                fields.putLong(8 + 16 * side, nanos / 1_000_000_000)
                        .putInt(16 + 16 * side, (int) (nanos % 1_000_000_000 / 1000));
            }
            fields.putInt(0, 1).putInt(36, hasFix ? 0 : 3).putInt(40, -20);
            VarHandle.fullFence();
            fields.putInt(48, 1);
        } catch (IOException e) {
            throw new IllegalStateException(e);
        }
    }

    private void awaitProblem(String problem) {
        awaitStatus(status -> assertThat(status.sources())
                .map(SourceReport::problem)
                .hasSize(2)
                .allSatisfy(each -> assertThat(each).contains(problem)));
    }

    private void awaitStatus(Consumer<StatusReport> assertions) {
        await().atMost(Child.PATIENCE)
                .untilAsserted(() -> assertThat(status()).isNotNull().satisfies(assertions));
    }

    private StatusReport status() {
        return Json.GSON.fromJson(
                Invocation.run("status", "--json", "127.0.0.1:10123").out(), StatusReport.class);
    }

    private Path configure(String settings) throws IOException {
        return Files.writeString(folder.resolve("gnomon.conf"), BASE + settings);
    }

    private void reload(String settings) throws IOException {
        configure(settings);
        assertThat(gnomon("reload").exitStatus()).isZero();
    }

    private Invocation gnomon(String command) {
        return Invocation.run(command, "--config", folder.resolve("gnomon.conf").toString());
    }
}
