package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class HeapLimitTest {
    private static final int OUT_OF_MEMORY_STATUS = 3;

    /** Asks for memory on a thread whose death would otherwise leave the process running. */
    static final class Glutton {
        private Glutton() {}

        static void main() {
            Thread.ofPlatform().start(() -> System.out.println(new byte[Integer.getInteger("megabytes") << 20].length));
        }
    }

    @Test
    @TriesLimit("Heap")
    void aFullHeapEndsTheProcessAndALaterOptionRaisesIt() throws Exception {
        assertThat(exitStatus("-Dmegabytes=88")).isZero();
        assertThat(exitStatus("-Dmegabytes=100")).isEqualTo(OUT_OF_MEMORY_STATUS);
        assertThat(exitStatus("-Dmegabytes=960")).isEqualTo(OUT_OF_MEMORY_STATUS);
        assertThat(exitStatus("-Dmegabytes=100", "-Xmx256m")).isZero();
    }

    private static int exitStatus(String... options) throws IOException, InterruptedException {
        Path server = Prerequisites.projectRoot().resolve("server");
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.add("@" + server.resolve("src/main/bin/jvm.options"));
        command.addAll(List.of(options));
        command.addAll(List.of(
                "-cp",
                Path.of(URI.create(Glutton.class
                                .getProtectionDomain()
                                .getCodeSource()
                                .getLocation()
                                .toString()))
                        .toString(),
                Glutton.class.getName()));
        return new ProcessBuilder(command)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }
}
