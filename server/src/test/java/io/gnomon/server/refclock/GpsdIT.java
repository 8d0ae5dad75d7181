package io.gnomon.server.refclock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import io.gnomon.testkit.SimulatedReceiver.Fault;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real gpsd between simulated receivers and gnomon. */
class GpsdIT {
    private static final int PORT = 11_402;
    private static final Duration AHEAD = Duration.ofMillis(-4600);

    /** gpsd writes no time for what it knows to be a pseudo-terminal. As its controlling terminal, it cannot tell. */
    private static final String ON_OWN_TERMINAL = "exec 3<>\"$1\" && exec \"$0\" -N -n -b /dev/tty";

    /** Leaves unit 0 to another user alone, as a gpsd that starts first does to a gnomon that is not root. */
    private static final String CLAIM_UNIT = """
            import ctypes, os
            libc = ctypes.CDLL(None)
            libc.shmctl(libc.shmget(0x4E545030, 0, 0), 0, None)
            os.setuid(1)
            assert libc.shmget(0x4E545030, 96, 0o1600) >= 0
            """;

    @TempDir
    Path folder;

    @Test
    void aGpsdThatStartsLaterDrivesShmAndItsOwnSourceFromNmeaAndFromSirfBinary() throws Exception {
        try (SimulatedReceiver nmea = receiver("nmea");
                SimulatedReceiver sirf = receiver("sirf", Fault.SIRF_BINARY);
                Child gnomon = serve(List.of(), """
                        { shm = 0, offset = 200 ms, no-select = true }
                        { gpsd = "127.0.0.1:2948", device = "%s", trust-leap-count = true }
                        { gpsd = "localhost:2949", trust-leap-count = true }
                        """.formatted(nmea.device()))) {
            gnomon.awaitOutput("cannot connect to gpsd at 127.0.0.1:2948");
            try (Child _ = gpsd(nmea, 2948);
                    Child _ = gpsd(sirf, 2949);
                    SimulatedReceiver third = receiver("shm");
                    Child _ = gpsdOnOwnTerminal(third)) {
                awaitSource(0, GpsdIT::assertHasWideSamples);
                awaitSource(1, source -> {
                    assertHasWideSamples(source);
                    assertThat(source.get("receiver").toString()).contains("gpsd: NMEA0183", "\"number\":14");
                });
                awaitSource(2, source -> {
                    assertHasWideSamples(source);
                    assertThat(source.get("receiver").toString()).contains("gpsd: SiRF");
                });
                assertServesTheReceiversTime();
            }
            awaitSource(1, source -> assertThat(source.toString()).contains("cannot connect"));
        }
    }

    @Test
    void aGpsdThatStartsFirstDrivesShmAndSockThoughItReachesNeither() throws Exception {
        Prerequisites.isolation();
        Child.run(folder, Prerequisites.program("python3").toString(), "-c", CLAIM_UNIT);
        try (SimulatedReceiver nmea = receiver("nmea");
                Child _ = gpsdOnOwnTerminal(nmea);
                Child gnomon = serve(
                        List.of("setpriv", "--bounding-set", "-ipc_owner", "--inh-caps", "-ipc_owner"),
                        "{ shm = 0 }, { sock = chrony.clk.tty.sock }")) {
            gnomon.awaitOutput("SHM0: gpsd's samples cannot arrive this way");
            awaitSource(0, GpsdIT::assertHasWideSamples);
            awaitSource(1, GpsdIT::assertHasWideSamples);
            assertServesTheReceiversTime();
        }
    }

    /** Three seconds behind the host is a sign of a cold start, so at first only a stated leap count gets it used. */
    @Test
    void aColdStartAndEachAlarmAreSeenThroughGpsdAsOnAPortOfOnesOwn() throws Exception {
        Prerequisites.isolation();
        Duration ahead = Duration.ofSeconds(-3);
        try (SimulatedReceiver cold =
                        new SimulatedReceiver(Files.createDirectory(folder.resolve("a")), ahead, 0, Fault.UBX);
                SimulatedReceiver spoofed = receiver("b", Fault.UBX);
                SimulatedReceiver direct = receiver("c", Fault.UBX);
                Child _ = start(
                        gpsdProgram(),
                        "-Nnb",
                        "-S2948",
                        cold.device().toString(),
                        spoofed.device().toString());
                Child _ = serve(List.of(), """
                        { gpsd = "127.0.0.1:2948", device = "%s" }
                        { gpsd = "127.0.0.1:2948", device = "%s", no-select = true }
                        { gnss = "%s", name = roof, on-alarm = drop, no-select = true }
                        { pps = "%s", lock = roof, no-select = true }
                        """.formatted(
                                cold.device(), spoofed.device(), direct.device(), direct.pulseFile()))) {
            awaitSource(0, GpsdIT::assertHasWideSamples);
            awaitSource(1, source -> assertThat(source.toString()).contains("\"spoofing\":\"ok\"", "\"alarms\":[]"));
            awaitSource(2, source -> assertThat(source.toString()).contains("\"position\":\"ok\"", "\"locked\""));
            cold.begin(Fault.SILENT);
            for (Fault fault : List.of(Fault.SPOOFED, Fault.JAMMED, Fault.ANTENNA_SHORT, Fault.MOVED)) {
                spoofed.begin(fault);
                direct.begin(fault);
            }
            String alarms = "\"alarms\":[\"spoofing\",\"jamming\",\"antenna-short\",\"moved\"]";
            awaitSource(
                    1, source -> assertThat(source.toString()).contains(alarms).doesNotContain("on-alarm = drop"));
            awaitSource(2, source -> assertThat(source.toString()).contains(alarms, "\"condition\":\"alarm\""));
            awaitSource(3, source -> assertThat(source.toString()).contains("roof, which is dropped for an alarm"));
            assertThat(get("/status")).contains("roof: the receiver reports spoofing");
            assertThat(get("/metrics"))
                    .contains(
                            "gnomon_receiver_alarm{alarm=\"moved\",source=\"roof\"} 1",
                            "gnomon_receiver_alarm{alarm=\"antenna-open\",source=\"roof\"} 0",
                            "gnomon_warning{setting=\"on-alarm\"} 1");

            awaitSource(0, source -> assertThat(source.toString()).contains("reports nothing", "\"alarms\":[]"));
            cold.end(Fault.UBX);
            cold.begin(Fault.OLD_LEAP_COUNT);
            cold.end(Fault.SILENT);
            awaitSource(0, source -> assertThat(source.toString()).contains("does not state its leap count"));
            assertThat(Probe.awaitReply(PORT, _ -> true).covers(-3)).isTrue();
        }
    }

    private static void assertHasWideSamples(JsonObject source) {
        assertThat(source.get("problem") == null || source.get("problem").isJsonNull())
                .as("%s", source)
                .isTrue();
        assertThat(source.get("reach").getAsInt() & 3).isEqualTo(3);
        assertThat(source.get("distance_seconds").getAsDouble())
                .as("not the microsecond that gpsd claims")
                .isGreaterThan(0.45);
    }

    private static void assertServesTheReceiversTime() {
        double aheadSeconds = AHEAD.toMillis() / 1000.0;
        Probe.Reply reply = Probe.awaitReply(PORT, next -> next.packet().stratum() == 1);
        assertThat(ReferenceId.describe(reply.packet().referenceId(), 1)).isEqualTo("GPS");
        assertThat(reply.covers(aheadSeconds)).as("%s", reply).isTrue();
        assertThat(reply.offsetSeconds()).isCloseTo(aheadSeconds, within(0.4 + reply.delaySeconds()));
    }

    private static void awaitSource(int index, Consumer<JsonObject> check) {
        await().atMost(Child.PATIENCE).pollInterval(Duration.ofMillis(500)).untilAsserted(() -> {
            JsonObject status = JsonParser.parseString(get("/status")).getAsJsonObject();
            check.accept(status.getAsJsonArray("sources").get(index).getAsJsonObject());
        });
    }

    private static String get(String path) throws IOException {
        try (InputStream body =
                URI.create("http://127.0.0.1:" + PORT + path).toURL().openStream()) {
            return new String(body.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    private SimulatedReceiver receiver(String name, Fault... faults) throws IOException {
        Prerequisites.isolation();
        return new SimulatedReceiver(Files.createDirectory(folder.resolve(name)), AHEAD, 0, faults);
    }

    private Child serve(List<String> prefix, String sources) throws IOException, InterruptedException {
        Path settings = Files.writeString(folder.resolve("gnomon.conf"), """
                listen = ["127.0.0.1:%1$d"]
                workers = 1
                http.listen = "127.0.0.1:%1$d"
                sources = [%2$s]
                """.formatted(PORT, sources));
        List<String> command = new ArrayList<>(prefix);
        command.addAll(GnomonProcess.command(List.of(), "serve", "--config", settings.toString()));
        return GnomonProcess.awaitServing(Child.start(folder, command));
    }

    private Child gpsd(SimulatedReceiver receiver, int port) throws IOException {
        return start(
                gpsdProgram(),
                "-N",
                "-n",
                "-b",
                "-S",
                String.valueOf(port),
                receiver.device().toString());
    }

    private Child gpsdOnOwnTerminal(SimulatedReceiver receiver) throws IOException {
        return start(
                "setsid",
                "sh",
                "-c",
                ON_OWN_TERMINAL,
                gpsdProgram(),
                receiver.device().toString());
    }

    private static String gpsdProgram() {
        return Prerequisites.peer("usr/sbin/gpsd").toString();
    }

    private Child start(String... command) throws IOException {
        try (Stream<Path> some = Files.list(Prerequisites.peer("usr/lib"));
                Stream<Path> more = Files.list(Prerequisites.peer("lib"))) {
            String libraries = Stream.concat(some, more).map(Path::toString).collect(Collectors.joining(":"));
            return Child.start(folder, List.of(command), Map.of("LD_LIBRARY_PATH", libraries));
        }
    }
}
