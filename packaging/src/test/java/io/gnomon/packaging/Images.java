package io.gnomon.packaging;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Builds docker/Dockerfile, and the images that run beside it. */
final class Images {
    static final String NAME = "localhost/gnomon:test";
    static final String PROMETHEUS = "localhost/prometheus";

    /** What the Dockerfile asks of a base image, and what the tests run in it. */
    private static final List<String> PROGRAMS = List.of("sh", "readlink", "install", "find", "cat", "chown", "sleep");

    private static final Pattern LIBRARY = Pattern.compile("(/\\S+) \\(0x");

    private Images() {}

    /** The tree that Maven has just built stands in for the build stage, and this host's programs for the base. */
    static void buildFromTree(Podman podman, Path folder) throws IOException, InterruptedException {
        Path root = folder.resolve("base");
        List<String> binaries = new ArrayList<>(
                List.of(Built.tree() + "/runtime/lib/server/libjvm.so", Built.tree() + "/native/libjssc.so"));
        for (String program : PROGRAMS) {
            copy(Prerequisites.program(program), root.resolve("bin").resolve(program));
            binaries.add(Prerequisites.program(program).toString());
        }
        copyLibraries(folder, binaries, root);
        Files.createDirectories(root.resolve("etc"));
        Files.writeString(root.resolve("etc/passwd"), "root:x:0:0::/:/bin/sh\n");
        podman.importImage(root, "base");

        Path stage = Files.createDirectory(folder.resolve("stage"));
        Child.run(folder, "cp", "-a", Built.tree().toString(), stage.toString());
        build(podman, "--build-context=build=" + stage, "--build-arg=BUILD_IMAGE=localhost/base");
    }

    /** Both stages run on a Debian tree. The first borrows this host's JDK, Maven and libraries, and has no network. */
    static void buildFromSource(Podman podman, Path folder, Path debian) throws IOException, InterruptedException {
        podman.importImage(debian, "base");
        Path maven = Prerequisites.program("mvn").toRealPath();
        List<String> options = new ArrayList<>(List.of(
                "--build-arg=BUILD_IMAGE=localhost/tools",
                "--build-arg=MAVEN_OPTIONS=--offline",
                "--volume=" + System.getProperty("java.home") + ":/usr/lib/jvm/jdk:ro",
                "--volume=" + Path.of(System.getProperty("user.home"), ".m2") + ":/root/.m2:O"));
        // Debian's JDKs and Maven link to files outside their own folders.
        Path authorities =
                Path.of(System.getProperty("java.home"), "lib/security/cacerts").toRealPath();
        Stream.of(maven.getParent().getParent(), authorities, Path.of("/usr/share/java"), Path.of("/etc/maven"))
                .filter(Files::exists)
                .forEach(shared -> options.add("--volume=" + shared + ":" + shared + ":ro"));
        derive(podman, folder, "localhost/tools", """
                FROM localhost/base
                ENV JAVA_HOME=/usr/lib/jvm/jdk PATH=%s:/usr/sbin:/usr/bin
                """.formatted(maven.getParent()));
        build(podman, options.toArray(String[]::new));
    }

    /** Debian's Prometheus, laid out as its makers' image is. */
    static void buildPrometheus(Podman podman, Path folder) throws IOException, InterruptedException {
        Path root = folder.resolve("prometheus");
        copy(Prerequisites.peer("usr/bin/prometheus"), root.resolve("bin/prometheus"));
        copyLibraries(folder, List.of(root + "/bin/prometheus"), root);
        Files.createDirectory(root.resolve("prometheus"));
        Child.run(root, "chown", "65534:65534", "prometheus");
        podman.importImage(root, "prometheus-files");
        derive(podman, folder, PROMETHEUS, """
                FROM localhost/prometheus-files
                USER 65534:65534
                ENTRYPOINT ["/bin/prometheus"]
                """);
    }

    static void derive(Podman podman, Path folder, String name, String recipe)
            throws IOException, InterruptedException {
        Path context = Files.createTempDirectory(folder, "recipe");
        Files.writeString(context.resolve("Dockerfile"), recipe);
        podman.run("build", "--pull-never", "--layers=false", "--tag=" + name, context.toString());
    }

    private static void copyLibraries(Path folder, List<String> binaries, Path root)
            throws IOException, InterruptedException {
        String[] ldd = Stream.concat(Stream.of("ldd"), binaries.stream()).toArray(String[]::new);
        for (String library : LIBRARY.matcher(Child.run(folder, ldd))
                .results()
                .map(match -> match.group(1))
                .collect(Collectors.toSet())) {
            copy(Path.of(library), Path.of(root + library));
        }
    }

    private static void build(Podman podman, String... options) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                "build",
                "--pull-never",
                "--network=host",
                "--format=docker",
                "--layers=false",
                "--tag=" + NAME,
                "--build-arg=BASE_IMAGE=localhost/base"));
        command.addAll(List.of(options));
        command.addAll(List.of("--file=" + Built.ROOT + "/docker/Dockerfile", Built.ROOT.toString()));
        podman.run(command.toArray(String[]::new));
    }

    private static void copy(Path from, Path to) throws IOException {
        Files.createDirectories(to.getParent());
        Files.copy(from, to, StandardCopyOption.COPY_ATTRIBUTES);
    }
}
