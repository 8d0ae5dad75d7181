package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.cli.Gnomon;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tarball and the Debian and RPM packages, unpacked far from the checkout and from any other Java. */
class ArchivesIT {
    @TempDir
    static Path debian;

    @TempDir
    Path folder;

    @Test
    void theTarballServesFromAnyFolder() throws Exception {
        Path home = Files.createDirectory(folder.resolve("time keeping"));
        Child.run(home, "tar", "-xzf", Built.archive("gnomon-*.tar.gz").toString(), "--strip-components=1");
        Path link = Files.createSymbolicLink(folder.resolve("gnomon"), home.resolve("bin/gnomon"));
        try (Child gnomon = startWithoutJava(link, "serve")) {
            gnomon.awaitOutput("is serving");
            Clients.assertServesTime(1123, 10);
            assertThat(Clients.get("/metrics")).contains("gnomon_requests_total");
            assertThat(Files.readString(Path.of("/proc/" + gnomon.process().pid() + "/maps")))
                    .contains(
                            home + "/runtime/lib/server/libjvm.so",
                            home + "/native/libnetty",
                            home + "/runtime/lib/server/classes.jsa")
                    .doesNotContain(System.getProperty("java.home"), Built.ROOT.toString());
            assertThat(gnomon.output()).doesNotContainIgnoringCase("warn").doesNotContainIgnoringCase("error");
        }

        Child.run(home, "touch", "gnomon.jar");
        try (Child afterCopying = startWithoutJava(link, "--version")) {
            assertThat(afterCopying.awaitSuccess())
                    .as("a class archive that no longer fits is passed over in silence")
                    .matches("gnomon \\S+\n");
        }
    }

    @Test
    void theDebianPackageServesWithItsDefaultSettings() throws Exception {
        Path root = unpackedDeb();
        assertServesWithItsDefaultSettings(root);
        assertThat(root.resolve("DEBIAN/conffiles"))
                .hasContent("/etc/dhcp/dhclient-exit-hooks.d/gnomon\n/etc/gnomon/gnomon.conf");
        Child.run(root, "md5sum", "--quiet", "-c", "DEBIAN/md5sums");
    }

    @Test
    void theRpmsPassRpmsChecksAndServe() throws Exception {
        String rpm = Prerequisites.program("rpm").toString();
        String server = Built.archive("gnomon-[0-9]*.rpm").toString();
        String systemClock = Built.archive("gnomon-system-clock-*.rpm").toString();
        assertThat(Child.run(folder, rpm, "--dbpath", folder + "/keys", "--checksig", server, systemClock))
                .contains(server + ": digests OK", systemClock + ": digests OK");

        // The scriptlets and the dependencies need a whole RPM system.
        Path root = folder.resolve("root");
        Child.run(folder, rpm, "--root=" + root, "--install", "--nodeps", "--noscripts", server, systemClock);
        assertThat(Child.run(folder, rpm, "--root=" + root, "--verify", "--nodeps", "gnomon", "gnomon-system-clock"))
                .isEmpty();
        assertThat(Child.run(folder, rpm, "--root=" + root, "--query", "--configfiles", "gnomon"))
                .isEqualTo("/etc/gnomon/gnomon.conf\n");
        assertThat(Child.run(folder, rpm, "--root=" + root, "--query", "--requires", "gnomon"))
                .as("it asks the system for glibc, and for nothing that it brings itself")
                .contains("libc.so.6")
                .doesNotContain("libj", "python");
        assertMakesTheTimeDaemon(root);
        assertServesWithItsDefaultSettings(root);
        assertThat(root.resolve("usr/share/doc/gnomon/docs/install.md"))
                .content()
                .contains("No RPM system has run");
    }

    @Test
    void onlyThePackageThatSteersDisplacesOtherTimeDaemons() throws Exception {
        Path root = folder.resolve("root");
        Child.run(
                folder,
                Prerequisites.program("dpkg-deb").toString(),
                "--raw-extract",
                Built.archive("gnomon-system-clock_*.deb").toString(),
                root.toString());
        assertThat(Files.readAllLines(root.resolve("DEBIAN/control")))
                .contains("Provides: time-daemon", "Conflicts: time-daemon", "Replaces: time-daemon");
        assertMakesTheTimeDaemon(root);

        assertThat(unpackedDeb().resolve("DEBIAN/control")).content().doesNotContain("time-daemon");
        assertThat(unpackedDeb().resolve("usr/lib/systemd/ntp-units.d")).doesNotExist();
    }

    @Test
    void theManualSaysWhichClockBoundClientsWork() throws Exception {
        assertThat(unpackedDeb().resolve("usr/share/doc/gnomon/docs/host-clock.md"))
                .content()
                .contains("version 2 clients only", "shm1");
    }

    @Test
    void systemdAcceptsTheUnitsAndTheDropIns() throws Exception {
        String analyze = Prerequisites.program("systemd-analyze").toString();
        Path root = unpackedDeb();
        for (String name : List.of("gnomon.service", "gnomon-wait.service")) {
            // Verifying looks for the programs, which are not installed.
            Files.writeString(
                    folder.resolve(name),
                    Files.readString(root.resolve("usr/lib/systemd/system").resolve(name))
                            .replace("=/usr/bin/gnomon", "=" + root + "/usr/bin/gnomon"));
        }
        Path unit = folder.resolve("gnomon.service");
        assertThat(Child.run(folder, analyze, "verify", "--man=no", unit.toString(), folder + "/gnomon-wait.service"))
                .doesNotContain("gnomon");
        assertThat(Child.run(folder, analyze, "security", "--offline=yes", "--threshold=25", unit.toString()))
                .contains("OK");

        Path dropIns = Files.createDirectory(folder.resolve("gnomon.service.d"));
        for (String name : List.of("system-clock.conf", "hardware-timestamps.conf", "xdp.conf")) {
            Files.copy(root.resolve("usr/share/gnomon").resolve(name), dropIns.resolve(name));
        }
        assertThat(Child.run(folder, analyze, "verify", "--man=no", unit.toString()))
                .doesNotContain("gnomon");
    }

    @Test
    void theManPageRendersCleanlyAndHasEveryCommand() throws Exception {
        String page = Child.run(
                folder,
                Prerequisites.program("man").toString(),
                "--warnings",
                "-l",
                unpackedDeb() + "/usr/share/man/man1/gnomon.1.gz");
        assertThat(page)
                .doesNotContain("warning:", "@")
                .contains("--take-over", "--min-share", "gnomon gnss probe", "gnomon gnss setup DEVICE")
                .contains("gnomon block [NETWORK]", "gnomon compare HOST[:PORT]...")
                .containsIgnoringWhitespaces("Exit status 3 No gnomon answered.");
        Gnomon.commandLine()
                .getSubcommands()
                .keySet()
                .forEach(command -> assertThat(page).contains("gnomon " + command));
    }

    @ParameterizedTest
    @CsvSource({"gnomon imp, import", "gnomon serve --take, --take-over"})
    void bashCompletes(String typed, String completed) throws Exception {
        String script =
                "compopt() { :; }; . \"$0\"; COMP_LINE=$1; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _complete_gnomon; echo \"${COMPREPLY[*]}\"";
        assertThat(Child.run(
                        folder,
                        "bash",
                        "-c",
                        script,
                        unpackedDeb() + "/usr/share/bash-completion/completions/gnomon",
                        typed))
                .isEqualToIgnoringWhitespace(completed);
    }

    private void assertServesWithItsDefaultSettings(Path root) throws Exception {
        Files.writeString(root.resolve("etc/gnomon/conf.d/test.conf"), """
                local-stratum = 7
                source-dirs = []
                state-dir = "%1$s"
                control-socket = "%1$s/control"
                """.formatted(folder));
        try (Child gnomon = startWithoutJava(
                root.resolve("usr/bin/gnomon"), "serve", "--config", root + "/etc/gnomon/gnomon.conf")) {
            gnomon.awaitOutput("is serving");
            Clients.assertServesTime(123, 7);
        }
    }

    private static void assertMakesTheTimeDaemon(Path root) throws IOException {
        Path systemd = root.resolve("usr/lib/systemd");
        assertThat(systemd.resolve("ntp-units.d/40-gnomon.list")).hasContent("gnomon.service");
        assertThat(Files.readAllLines(systemd.resolve("system/gnomon.service.d/gnomon-system-clock.conf")))
                .contains("AmbientCapabilities=CAP_SYS_TIME")
                .filteredOn(line -> line.startsWith("Conflicts="))
                .flatMap(line -> List.of(line.replace(".service", "").split("[= ]")))
                .contains("chrony", "chronyd", "ntp", "ntpd-rs", "ntpsec", "openntpd", "systemd-timesyncd");
    }

    private static Path unpackedDeb() throws IOException, InterruptedException {
        Path root = debian.resolve("root");
        if (!Files.exists(root)) {
            Child.run(
                    debian,
                    Prerequisites.program("dpkg-deb").toString(),
                    "--raw-extract",
                    Built.archive("gnomon_*.deb").toString(),
                    root.toString());
        }
        return root;
    }

    private Child startWithoutJava(Path launcher, String... arguments) throws IOException {
        Prerequisites.isolation();
        Path path = Files.createTempDirectory(folder, "path");
        Files.copy(Prerequisites.program("readlink"), path.resolve("readlink"));
        return Child.start(
                folder,
                Stream.concat(Stream.of("env", "-i", "PATH=" + path, launcher.toString()), Stream.of(arguments))
                        .toList());
    }
}
