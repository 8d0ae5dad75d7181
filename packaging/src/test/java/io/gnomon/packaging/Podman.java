package io.gnomon.packaging;

import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A container engine of the test's own, with its own store, and a socket that speaks Docker's API. */
final class Podman implements AutoCloseable {
    private static final String SETTINGS = """
            [containers]
            default_ulimits = ["nofile=16384:16384", "nproc=4096:4096"]
            [engine]
            runtime = "runc"
            cgroup_manager = "cgroupfs"
            events_logger = "file"
            """;
    private static final Duration BUILD_PATIENCE = Duration.ofMinutes(10);

    private final Path folder;
    private final Map<String, String> environment;
    private final Child service;
    private final Path socket;

    Podman(Path folder, Path socket) throws IOException {
        Prerequisites.isolation();
        Prerequisites.program("podman");
        Prerequisites.program("runc");
        this.folder = folder;
        environment = Map.of(
                "CONTAINERS_CONF",
                Files.writeString(folder.resolve("containers.conf"), SETTINGS).toString());
        this.socket = socket;
        service = start("system", "service", "--time=0", "unix://" + socket);
        await().atMost(Child.PATIENCE)
                .until(() -> Files.exists(socket) || !service.process().isAlive());
        Prerequisites.require(service.process().isAlive(), "podman cannot run here: " + service.output());
    }

    String run(String... arguments) throws IOException, InterruptedException {
        try (Child podman = start(arguments)) {
            podman.process().waitFor(BUILD_PATIENCE);
            return podman.awaitSuccess();
        }
    }

    /** Makes an image of a folder, since no registry is asked for one. */
    void importImage(Path root, String name) throws IOException, InterruptedException {
        Path archive = folder.resolve(name + ".tar");
        Child.run(folder, "tar", "-C", root.toString(), "-cf", archive.toString(), ".");
        run("import", archive.toString(), name);
    }

    @Override
    public void close() throws IOException {
        service.close();
        Files.deleteIfExists(socket);
        // The store mounts its folder on itself, which would keep it from being deleted.
        try (Child unmount = Child.start(folder, List.of("umount", "--recursive", "store/overlay"))) {
            unmount.process().onExit().join();
        }
    }

    private Child start(String... arguments) throws IOException {
        Stream<String> podman = Stream.of(
                "podman",
                "--root=" + folder.resolve("store"),
                "--runroot=" + folder.resolve("run"),
                "--tmpdir=" + folder.resolve("tmp"));
        return Child.start(folder, Stream.concat(podman, Stream.of(arguments)).toList(), environment);
    }
}
