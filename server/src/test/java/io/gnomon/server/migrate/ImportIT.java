package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.wire.ReferenceId;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against the daemons' own packages. Their configurations name public servers, so they are only read. */
class ImportIT {
    /** Writes unit 0 as gpsd does for sentences: true time is 4.6 s ahead, and each is stamped 0.435 s late. */
    private static final String SENTENCES = """
            import ctypes, struct, time
            libc = ctypes.CDLL(None)
            libc.shmat.restype = ctypes.c_void_p
            segment = libc.shmat(libc.shmget(0x4E545030, 96, 0o1600), None, 0)
            for count in range(0, 240, 2):
                second = int(time.time() + 4.6) + 1
                host = second * 10**9 - 4_165_000_000
                time.sleep(host / 1e9 - time.time())
                whole, nanos = divmod(host, 10**9)
                sample = struct.pack("iiqiqiiiiiII", 1, count, second, 0, whole, nanos // 1000, 0, -1, 3, 1, 0, nanos)
                ctypes.memmove(segment, sample, len(sample))
            """;

    @TempDir
    Path folder;

    @Test
    void debiansChronyConfIsTranslatedAndPassesTheCheck() throws Exception {
        Path stock = Prerequisites.peer("usr/share/chrony/chrony.conf");
        List<String> command = new ArrayList<>(List.of("sh", "-c", "exec \"$@\" >gnomon.conf", "sh"));
        command.addAll(GnomonProcess.command(List.of(), "import", stock.toString()));
        assertThat(Child.run(folder, command.toArray(String[]::new))).contains("serve no one");
        try (Child check = GnomonProcess.start(folder, "check", "--config", "gnomon.conf")) {
            assertThat(check.awaitSuccess()).contains("valid");
        }
        String text = Files.readString(folder.resolve("gnomon.conf"));
        assertThat(text).contains("{ pool = ", "clock.leap-file = ");
        assertThat(new LineReader().read(stock))
                .filteredOn(line -> !line.directive().matches("pool|leapsec.*"))
                .isNotEmpty()
                .allSatisfy(line -> assertThat(text).contains("line " + line.number() + ": " + line.text()));
    }

    @Test
    void debiansNtpConfIsTranslated() throws IOException {
        Imported imported = Imported.of(folder, Prerequisites.peer("etc/ntpsec/ntp.conf"));
        imported.assertHas("rate-limit.exempt = [\"127.0.0.1/32\", \"::1/128\"], clock.min-sources = 3");
        assertThat(imported.settings().getList("sources")).hasSize(4);
        assertThat(imported.serves("192.0.2.1")).isTrue();
    }

    @Test
    void theUsualGpsdAndPulseServeStratumOneWithNoOtherSource() throws Exception {
        Prerequisites.isolation();
        try (SimulatedReceiver receiver = new SimulatedReceiver(folder, Duration.ofMillis(4600), 0);
                Child _ = Child.start(
                        folder, List.of(Prerequisites.program("python3").toString(), "-c", SENTENCES))) {
            Imported imported = Imported.of(folder, "chrony.conf", """
                    refclock SHM 0 refid NMEA
                    refclock PPS %s refid ATOM lock NMEA
                    port 11701
                    allow 127
                    bindcmdaddress /
                    """.formatted(receiver.pulseFile()));
            try (Child _ = GnomonProcess.serve(
                    folder, imported.text() + "state-dir = null, control-socket = null, http.listen = null")) {
                Probe.Reply reply = Probe.awaitReply(
                        11_701,
                        next -> next.packet().referenceId() == ReferenceId.ofText("ATOM")
                                && next.packet().rootDistanceSeconds() < 0.01);
                assertThat(reply.packet().stratum()).isEqualTo(1);
                assertThat(reply.covers(4.6)).isTrue();
            }
        }
    }

    @Test
    void anotherUserMayWriteToASegmentThatWasOpenedToIt() throws Exception {
        Prerequisites.isolation();
        String python = Prerequisites.program("python3").toString();
        String attach =
                "import ctypes, os; os.setuid(%d); print(ctypes.CDLL(None).shmget(0x4E545039, 96, 0o1600) >= 0)";
        // As an earlier run without the option would have left it.
        assertThat(Child.run(folder, python, "-c", attach.formatted(0))).contains("True");
        assertThat(Child.run(folder, python, "-c", attach.formatted(1))).contains("False");
        Imported imported =
                Imported.of(folder, "chrony.conf", "refclock SHM 9:perm=0666\nport 11701\ncmdport 0\nbindcmdaddress /");
        try (Child _ = GnomonProcess.serve(
                folder, imported.text() + "state-dir = null, control-socket = null, http.listen = null")) {
            await().atMost(Child.PATIENCE)
                    .until(() ->
                            Child.run(folder, python, "-c", attach.formatted(1)).contains("True"));
        }
    }

    @Test
    void chronyItselfAdmitsTheSameClientsUnderRandomRules() throws Exception {
        SplittableRandom random = new SplittableRandom(11);
        List<String> clients =
                IntStream.range(0, 128).mapToObj(host -> "127.1.0." + host * 2).toList();
        Set<Boolean> verdicts = new HashSet<>();
        for (int round = 0; round < 20; round++) {
            String rules = Stream.generate(
                            () -> (random.nextBoolean() ? "allow" : "deny") + (random.nextInt(5) == 0 ? " all" : "")
                                    + " 127.1.0." + random.nextInt(256) + "/" + random.nextInt(23, 32) + "\n")
                    .limit(10)
                    .collect(Collectors.joining());
            Imported imported = Imported.of(folder, "chrony.conf", rules);
            List<Boolean> chronys = askChrony(rules, clients);
            assertThat(clients.stream().map(imported::serves)).as(rules).isEqualTo(chronys);
            verdicts.addAll(chronys);
        }
        assertThat(verdicts).hasSize(2);
    }

    private List<Boolean> askChrony(String rules, List<String> clients) throws Exception {
        Path socket = folder.resolve("chronyd.sock");
        Path file = Files.writeString(
                folder.resolve("asked.conf"),
                rules + "cmdport 0\npidfile " + folder + "/pid\nbindcmdaddress " + socket + "\n");
        try (Child _ = Child.start(
                folder,
                List.of(
                        Prerequisites.peer("usr/sbin/chronyd").toString(),
                        "-x",
                        "-d",
                        "-u",
                        "root",
                        "-f",
                        file.toString()))) {
            await().pollInterval(Duration.ofMillis(10)).atMost(Child.PATIENCE).until(() -> Files.exists(socket));
            Stream<String> chronyc =
                    Stream.of(Prerequisites.peer("usr/bin/chronyc").toString(), "-h", socket.toString(), "-m");
            return Child.run(
                            folder,
                            Stream.concat(chronyc, clients.stream().map(client -> "accheck " + client))
                                    .toArray(String[]::new))
                    .lines()
                    .map(answer -> answer.contains("allowed"))
                    .toList();
        }
    }
}
