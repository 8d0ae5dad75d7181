package io.gnomon.server.ptp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** linuxptp's daemon, which runs free and so touches no clock. It is read and set with linuxptp's own pmc. */
final class RealPtp4l implements AutoCloseable {
    /** Not the default, so that gnomon has to find it. */
    private static final String COMMON = """
            [global]
            domainNumber 24
            free_running 1
            time_stamping software
            logAnnounceInterval -2
            announceReceiptTimeout 6
            logSyncInterval -2
            logMinDelayReqInterval -2
            use_syslog 0
            verbose 1
            """;

    final Path socket;
    private final Path folder;
    private final List<String> command;
    private final Path settings;
    private Child process;

    /** @param prefix that of a network namespace */
    RealPtp4l(Path folder, String name, List<String> prefix, String device, String extra) throws Exception {
        this.folder = folder;
        socket = folder.resolve(name);
        settings = Files.writeString(folder.resolve(name + ".conf"), COMMON + extra + "\nuds_address " + socket + "\n");
        String program = Prerequisites.peer("usr/sbin/ptp4l").toString();
        command = Stream.concat(prefix.stream(), Stream.of(program, "-f", settings.toString(), "-i", device))
                .toList();
        start();
    }

    void start() throws IOException, InterruptedException {
        process = Child.start(folder, command);
        process.awaitOutput("port 0: INITIALIZING to LISTENING");
    }

    Child process() {
        return process;
    }

    /** With each run of white space as one space. */
    String pmc(String... requests) throws IOException, InterruptedException {
        Stream<String> pmc = Stream.of(
                Prerequisites.peer("usr/sbin/pmc").toString(),
                "-f",
                settings.toString(),
                "-u",
                "-b",
                "0",
                "-i",
                folder.resolve("pmc").toString(),
                "-s",
                socket.toString());
        return Child.run(folder, Stream.concat(pmc, Stream.of(requests)).toArray(String[]::new))
                .replaceAll("\\s+", " ");
    }

    /** Waits until the grandmaster that it knows, which may be itself, announces all of this. */
    void awaitMaster(String... facts) {
        await().atMost(Child.PATIENCE)
                .untilAsserted(() -> assertThat(pmc("GET PARENT_DATA_SET", "GET TIME_PROPERTIES_DATA_SET"))
                        .contains(Stream.of(facts).map(fact -> fact + " ").toList()));
    }

    @Override
    public void close() {
        process.close();
    }
}
