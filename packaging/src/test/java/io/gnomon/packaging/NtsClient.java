package io.gnomon.packaging;

import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Chrony;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A chronyd that follows localhost with NTS, and so logs a measurement only for a reply that is authentic. */
final class NtsClient implements AutoCloseable {
    private final Path log;
    private final Child chronyd;

    NtsClient(Path parent, Path authority) throws IOException {
        Path folder = Files.createTempDirectory(parent, "chrony");
        log = folder.resolve("measurements.log");
        chronyd = Chrony.serve(
                folder,
                0,
                "server localhost nts iburst minpoll -1 maxpoll -1",
                "ntstrustedcerts " + authority,
                "logdir " + folder,
                "logbanner 0",
                "log measurements");
    }

    void awaitMeasurements(int count) throws IOException {
        int enough = measurements() + count;
        await("chronyd's measurements").atMost(Child.PATIENCE).until(() -> measurements() >= enough);
    }

    private int measurements() throws IOException {
        return Files.exists(log) ? Files.readAllLines(log).size() : 0;
    }

    @Override
    public void close() {
        chronyd.close();
    }
}
