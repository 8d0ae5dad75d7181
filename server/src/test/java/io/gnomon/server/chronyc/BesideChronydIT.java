package io.gnomon.server.chronyc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** chronyd and gnomon follow the same five servers, and real monitoring reads them. The numbers are chronyc's columns. */
class BesideChronydIT {
    private static final int PREFERRED = 0;
    private static final int FALSETICKER = 3;

    @TempDir
    Path folder;

    private final List<FakeNtpServer> servers = new ArrayList<>();
    private Chronyc atChronyd;
    private Chronyc atGnomon;

    @AfterEach
    void stopServers() {
        servers.forEach(FakeNtpServer::close);
    }

    @Test
    void whenUnsynchronisedThenSynchronisedThenWithAFalseticker() throws Exception {
        Prerequisites.peer("usr/bin/chronyc");
        for (int number = 1; number <= 5; number++) {
            // The host is 250 ms behind and 300 ppm slow. Root delay is 1/64 s, and root dispersion 1/128 s.
            servers.add(FakeNtpServer.start("127.0.1." + number, 123)
                    .stratum(1)
                    .offset(Duration.ofMillis(number == FALSETICKER + 1 ? 5250 : 250))
                    .drift(300e-6)
                    .edit(reply -> reply.putInt(4, 0x400).putInt(8, 0x200))
                    .silent(true));
        }
        atChronyd = new Chronyc(folder, folder.resolve("chrony/chronyd.sock").toString());
        atGnomon = new Chronyc(folder, folder.resolve("gnomon/chronyd.sock").toString());
        try (Child _ = startChronyd();
                Child _ = startGnomon()) {
            eventually(this::bothAreUnsynchronised);
            assertThat(atGnomon.exitStatus("waitsync 1")).isEqualTo(1);
            eventually(() -> assertThat(checkChrony()).contains("failed to connect to NTP server", "status 2"));

            Stream.of(0, 1, 2, 4).forEach(index -> servers.get(index).silent(false));
            assertThat(atGnomon.exitStatus("waitsync 400 0 0 0.2")).isZero();
            eventually(() -> bothShow("*--??", "*PPsN"));
            eventually(this::clocksAgree);
            eventually(this::exchangesAgree);
            assertThat(atGnomon.exitStatus("waitsync 1 0.1"))
                    .as("the host is further off")
                    .isEqualTo(1);
            eventually(() -> assertThat(checkChrony())
                    .containsPattern(
                            "chrony OK: System Time 0.[23]\\d+ seconds slow of NTP time, Stratum 2\nstatus 0"));

            servers.get(FALSETICKER).silent(false);
            eventually(() -> bothShow("*--x?", "*PPxN"));
            eventually(this::sourcesAgree);
            collectdRecordsTheClockAndTheSources();
        }
    }

    private void bothAreUnsynchronised() throws Exception {
        bothShow("?????", "MMMMM");
        assertSame("tracking", 0, 1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 13);
        assertSame("sources", 0, 1, 2, 3, 5, 6, 7, 8, 9);
        assertSame("sourcestats", 0, 1, 2, 3, 4, 5, 6, 7);
        assertSame("activity", 0, 1, 2, 3, 4);
    }

    private void bothShow(String marks, String states) throws Exception {
        for (Chronyc chronyc : List.of(atChronyd, atGnomon)) {
            assertThat(String.join("", column(chronyc.table("sources"), 1)))
                    .as(chronyc.host())
                    .isEqualTo(marks);
            assertThat(String.join("", column(chronyc.table("selectdata"), 0)))
                    .as(chronyc.host())
                    .isEqualTo(states);
        }
        assertSame("-N sources", 0, 2, 3);
        assertSame("selectdata", 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 17);
    }

    private void clocksAgree() throws Exception {
        assertSame("-N tracking", 0, 1, 2, 13);
        assertNear("tracking", PREFERRED, 3, 5);
        double systemTime = assertNear("tracking", PREFERRED, 4, 0.005);
        assertThat(systemTime).isBetween(0.245, 0.4);
        assertNear("tracking", PREFERRED, 5, 0.005);
        assertNear("tracking", PREFERRED, 6, 0.005);
        assertThat(assertNear("tracking", PREFERRED, 7, 150)).as("frequency").isBetween(-450.0, -150.0);
        assertNear("tracking", PREFERRED, 8, 150);
        assertNear("tracking", PREFERRED, 10, 0.004);
        assertNear("tracking", PREFERRED, 11, 0.007);
        assertNear("tracking", PREFERRED, 12, 3);
    }

    private void exchangesAgree() throws Exception {
        assertSame("ntpdata 127.0.1.1", 0, 1, 2, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16, 23, 24, 25, 26, 27);
        assertNear("ntpdata 127.0.1.1", 0, 18, 0.005);
        assertNear("ntpdata 127.0.1.1", 0, 19, 0.005);
        assertSame("activity", 0, 1, 2, 3, 4);
    }

    /** The falseticker is 5 s ahead, which shows each sign. */
    private void sourcesAgree() throws Exception {
        assertThat(assertNear("sources", FALSETICKER, 7, 0.01)).isCloseTo(-5, within(0.01));
        assertNear("sources", FALSETICKER, 8, 0.01);
        assertNear("sources", FALSETICKER, 9, 0.004);
        assertNear("sourcestats", FALSETICKER, 6, 0.01);
        assertNear("sourcestats", PREFERRED, 7, 0.005);
        assertNear("selectdata", FALSETICKER, 15, 0.01);
        assertNear("selectdata", FALSETICKER, 16, 0.01);
        assertThat(assertNear("ntpdata 127.0.1.4", 0, 18, 0.01)).isCloseTo(5, within(0.01));
    }

    private void collectdRecordsTheClockAndTheSources() throws Exception {
        Path settings = Files.writeString(folder.resolve("collectd.conf"), """
                Hostname "h"
                Interval 0.5
                BaseDir "%s"
                PluginDir "%s"
                TypesDB "%s"
                LoadPlugin chrony
                LoadPlugin csv
                <Plugin csv>
                  DataDir "stderr"
                </Plugin>
                """.formatted(
                folder, Prerequisites.peer("usr/lib/collectd"), Prerequisites.peer("usr/share/collectd/types.db")));
        String program = Prerequisites.peer("usr/sbin/collectd").toString();
        try (Child collectd = Child.start(folder, List.of(program, "-f", "-C", settings.toString()))) {
            eventually(() -> assertThat(collectd.output())
                    .containsPattern("clock_stratum-chrony .*:2\\.0")
                    .containsPattern("time_offset_ntp-chrony .*:0\\.[23]")
                    .containsPattern("frequency_error-chrony .*:-[1-4]\\d\\d\\.")
                    .containsPattern("clock_state-127.0.1.1 .*:0\\.0")
                    .containsPattern("clock_state-127.0.1.4 .*:2\\.0")
                    .containsPattern("time_offset-127.0.1.4 .*:-(4\\.9|5\\.0)"));
        }
    }

    /** It runs a bare chronyc, which tries /run/chrony before 127.0.0.1. So it gets an empty /run. */
    private String checkChrony() throws IOException, InterruptedException {
        return Child.run(
                folder,
                "unshare",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs none /run && PATH=$1:$PATH \"$2\"; echo status $?",
                "sh",
                Prerequisites.peer("usr/bin").toString(),
                Prerequisites.peer("usr/lib/nagios/plugins/check_chrony").toString());
    }

    private void assertSame(String command, int... columns) throws Exception {
        assertThat(pick(atGnomon.table(command), columns))
                .as(command)
                .isNotEmpty()
                .isEqualTo(pick(atChronyd.table(command), columns));
    }

    /** Returns gnomon's figure. */
    private double assertNear(String command, int row, int column, double tolerance) throws Exception {
        double own = Double.parseDouble(atGnomon.table(command).get(row).get(column));
        double chronys = Double.parseDouble(atChronyd.table(command).get(row).get(column));
        assertThat(own).as("%s, column %d", command, column).isCloseTo(chronys, within(tolerance));
        return own;
    }

    private static List<List<String>> pick(List<List<String>> table, int... columns) {
        return IntStream.of(columns).mapToObj(index -> column(table, index)).toList();
    }

    private static List<String> column(List<List<String>> table, int index) {
        return table.stream().map(row -> row.get(index)).toList();
    }

    private static void eventually(ThrowingRunnable check) {
        await().atMost(Child.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(500))
                .untilAsserted(check);
    }

    private Child startChronyd() throws IOException {
        List<String> command = new ArrayList<>(
                List.of(Prerequisites.peer("usr/sbin/chronyd").toString(), "-u", "root", "-x", "-d", "cmdport 0"));
        command.add("bindcmdaddress " + atChronyd.host());
        command.add("pidfile " + folder.resolve("chronyd.pid"));
        Stream.of("1 prefer", "2", "3", "4", "5 noselect")
                .forEach(server -> command.add("server 127.0.1." + server + " minpoll -2 maxpoll -2"));
        return Child.start(folder, command);
    }

    private Child startGnomon() throws IOException, InterruptedException {
        return GnomonProcess.serve(folder, """
                listen = ["127.0.0.1:123"], http.listen = null
                chronyc.listen = ["127.0.0.1:323", "[::1]:323", "%s"]
                sources = [
                  { server = "127.0.1.1", min-poll = -2, max-poll = -2, prefer = true }
                  { server = "127.0.1.2", min-poll = -2, max-poll = -2 }
                  { server = "127.0.1.3", min-poll = -2, max-poll = -2 }
                  { server = "127.0.1.4", min-poll = -2, max-poll = -2 }
                  { server = "127.0.1.5", min-poll = -2, max-poll = -2, no-select = true }
                ]
                """.formatted(atGnomon.host()));
    }
}
