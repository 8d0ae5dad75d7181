package io.gnomon.linux;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class ThreadPriorityIT {
    /** The nineteenth field, counting from the process ID. */
    private static int niceOf(String stat) {
        return Integer.parseInt(stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[16]);
    }

    @Test
    void theCompilersAreLoweredAndTheCallerIsNot() throws IOException {
        Path own = Path.of("/proc/thread-self/stat");
        int before = niceOf(Files.readString(own));
        ThreadPriority.lowerCompilers(1);
        assertThat(niceOf(Files.readString(own))).isEqualTo(before);
        try (Stream<Path> threads = Files.list(Path.of("/proc/self/task"))) {
            assertThat(threads.map(ThreadPriorityIT::statOf).filter(stat -> stat.contains("C1 Compiler")))
                    .isNotEmpty()
                    .allMatch(stat -> niceOf(stat) == Math.min(19, before + 1));
        }
    }

    private static String statOf(Path thread) {
        try {
            return Files.readString(thread.resolve("stat"));
        } catch (IOException e) {
            return "ended";
        }
    }
}
