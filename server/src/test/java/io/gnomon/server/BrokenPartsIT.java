package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.admin.ControlCommand;
import io.gnomon.testkit.Slow;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Breaks each optional part of one running server in each way that applies to it, under load. In each round every part has
 * one of its faults. The seed chooses which faults meet, and {@code -Dseed=N} tries another.
 */
@Slow
class BrokenPartsIT {
    private static final long SEED = Long.getLong("seed", 1);

    @TempDir
    Path folder;

    private FragileServer server;

    private interface Action {
        void run() throws Exception;
    }

    /** @param warning the setting whose warning must show; null for damage that gnomon must mend by itself */
    private record Fault(String name, String warning, Action cause, Action cure) {}

    @Test
    void timeIsServedThroughEveryFaultWhichShowsAndPasses() throws Exception {
        try (FragileServer started = new FragileServer(folder)) {
            server = started;
            server.start("");
            server.awaitWhole();
            try (Witness _ = new Witness()) {
                for (List<Fault> round : rounds(new Random(SEED))) {
                    endure(round);
                }
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("With seed " + SEED + ". The log:\n" + server.log(), e);
            }
            assertThat(server.log()).doesNotContain("ERROR");
        }
    }

    private void endure(List<Fault> round) throws Exception {
        System.out.println(round.stream().map(Fault::name).toList());
        for (Fault fault : round) {
            fault.cause().run();
        }
        server.awaitWarnings(
                round.stream().map(Fault::warning).filter(Objects::nonNull).toList());
        server.eventually(() -> assertThat(server.answersMode6()).isTrue());
        assertThat(server.get("/healthz")).contains("running");
        for (Fault fault : round) {
            fault.cure().run();
        }
        server.awaitWhole();
    }

    private List<List<Fault>> rounds(Random random) {
        List<List<Fault>> parts = List.of(
                log(),
                state(),
                audit(),
                clockBound(),
                controlSocket(),
                sourceDirs(),
                watched("nts.certificate", "tls/key", server::renewCertificate),
                watched("keys-file", "keys/keys", server::renewKeys),
                watched("clock.leap-file", "leap/list", server::renewLeapFile));
        int count = parts.stream().mapToInt(List::size).max().orElseThrow();
        List<List<Fault>> rounds = Stream.<List<Fault>>generate(ArrayList::new)
                .limit(count)
                .collect(Collectors.toCollection(ArrayList::new));
        for (List<Fault> faults : parts) {
            Collections.shuffle(rounds, random);
            for (int index = 0; index < faults.size(); index++) {
                rounds.get(index).add(faults.get(index));
            }
        }
        // These strike every part at once.
        rounds.add(noThreads());
        rounds.add(noDescriptors());
        Collections.shuffle(rounds, random);
        return rounds;
    }

    /** A reload gives the log something to write. The control socket may be broken too, so these come first in their round. */
    private List<Fault> log() {
        return List.of(
                new Fault(
                        "log blocked",
                        "log",
                        () -> {
                            server.stallLog();
                            server.ask(ControlCommand.RELOAD);
                        },
                        server::resumeLog),
                new Fault(
                        "log closed",
                        "log",
                        () -> {
                            server.endLogReader();
                            server.ask(ControlCommand.RELOAD);
                        },
                        server::startLogReader));
    }

    private List<Fault> state() {
        return List.of(
                hung("state-dir", "state"),
                full("state-dir", "state", ""),
                mendsItself("mv state/dir state/gone; rm -r state/gone"),
                mendsItself(
                        "rm state/dir/clock state/dir/nts-cookie-keys; mkfifo state/dir/clock || true; mkdir state/dir/nts-cookie-keys || true"),
                inPlaceOfFolder("state-dir", "state/dir"),
                shell("state-dir", "chmod 0 state/dir", "chmod 700 state/dir"));
    }

    private List<Fault> audit() {
        return List.of(
                hung("audit.dir", "audit"),
                full("audit.dir", "audit", ""),
                mendsItself("mv audit/dir audit/gone; rm -r audit/gone"),
                // A pipe that came between gnomon's look and its open holds the log up until somebody opens it.
                shell(
                        null,
                        "for file in audit/dir/*; do mkfifo audit/pipe; mv audit/pipe $file; done",
                        "for file in audit/dir/*; do : <>$file; done"),
                inPlaceOfFolder("audit.dir", "audit/dir"),
                shell("audit.dir", "chmod 0 audit/dir", "chmod 700 audit/dir"));
    }

    private List<Fault> clockBound() {
        return List.of(
                hung("clockbound-file", "bound"),
                full("clockbound-file", "bound", "mv bound/shm0 bound/full-shm0"),
                mendsItself("rm bound/shm0"),
                mendsItself("truncate -s 0 bound/shm0"),
                shell("clockbound-file", "mkfifo bound/pipe; mv bound/pipe bound/shm0", "rm bound/shm0"),
                inPlaceOfFile("clockbound-file", "bound/shm0"),
                shell("clockbound-file", "chmod 0 bound", "chmod 755 bound"));
    }

    private List<Fault> controlSocket() {
        return List.of(
                hung("control-socket", "run"),
                mendsItself("rm run/control"),
                shell("control-socket", "mkfifo run/pipe; mv run/pipe run/control", "rm run/control"),
                inPlaceOfFile("control-socket", "run/control"),
                shell("control-socket", "chmod 0 run", "chmod 755 run"));
    }

    private List<Fault> sourceDirs() {
        return List.of(
                shell("source-dirs", "touch sources.hung sources/a.sources", "rm sources.hung sources/a.sources"),
                mendsItself("rmdir sources; mkdir sources"),
                shell("source-dirs", "mkfifo sources/a.sources", "rm sources/a.sources"),
                shell("source-dirs", "rmdir sources; touch sources", "rm sources; mkdir sources"),
                shell("source-dirs", "chmod 0 sources", "chmod 755 sources"));
    }

    /** Each is cured by a file with new content, which must then come into force. */
    private List<Fault> watched(String setting, String file, Action renew) {
        String name = Path.of(file).getParent().toString();
        List<Fault> faults = new ArrayList<>();
        faults.add(new Fault(file + " hung", setting, () -> server.run("touch " + name + ".hung " + file), () -> {
            renew.run();
            server.run("rm " + name + ".hung");
        }));
        for (String damage : List.of("rm F", "rm F; mkfifo F", "rm F; mkdir F", "chmod 0 F", "echo nonsense >F")) {
            String script = damage.replace("F", file);
            faults.add(new Fault(script, setting, () -> server.run(script), renew));
        }
        return faults;
    }

    /** The new control socket needs a thread. The rest must do without: the files, the exchanges and mode 6. */
    private List<Fault> noThreads() {
        return List.of(
                shell("control-socket", "touch no-threads; rm run/control", "rm no-threads"),
                new Fault(
                        "tls/key unreadable",
                        "nts.certificate",
                        () -> server.run("chmod 0 tls/key"),
                        server::renewCertificate));
    }

    private List<Fault> noDescriptors() {
        String limit = "prlimit --pid " + server.process().process().pid();
        return List.of(
                shell(
                        "audit.dir",
                        limit + " --nofile --output SOFT --noheadings --raw >limit; " + limit + " --nofile=16:",
                        limit + " --nofile=$(cat limit):"),
                new Fault("keys renewed", "keys-file", server::renewKeys, () -> {}),
                shell("clockbound-file", "rm bound/shm0", ":"));
    }

    private Fault hung(String setting, String name) {
        return shell(setting, "touch " + name + ".hung", "rm " + name + ".hung");
    }

    private Fault full(String setting, String disk, String andThen) {
        return shell(
                setting, "cat /dev/zero >" + disk + "/full 2>/dev/null || true; " + andThen, "rm " + disk + "/full*");
    }

    /** gnomon may make the folder again between the two commands, so they are repeated. */
    private Fault inPlaceOfFolder(String setting, String path) {
        return shell(setting, "until [ -f P ]; do rm -rf P || true; touch P; done".replace("P", path), "rm " + path);
    }

    private Fault inPlaceOfFile(String setting, String path) {
        return shell(setting, "until mkdir P; do rm -f P; done".replace("P", path), "rmdir " + path);
    }

    private Fault mendsItself(String script) {
        return shell(null, script, ":");
    }

    private Fault shell(String setting, String cause, String cure) {
        return new Fault(cause, setting, () -> server.run(cause), () -> server.run(cure));
    }
}
