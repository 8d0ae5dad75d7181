package io.gnomon.server.check;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.function.Consumer;

/** Whether there is memory for the server and for one command beside it, such as a container's health check. */
final class MemoryReview {
    /** docs/install.md says where this comes from. */
    private static final long LEAST_MEBIBYTES = 176;

    private MemoryReview() {}

    /** The runtime gives the limit of the container or the service, if there is one, and otherwise the host's memory. */
    static void review(Consumer<String> warnings) {
        if (ManagementFactory.getOperatingSystemMXBean() instanceof OperatingSystemMXBean system) {
            review(system.getTotalMemorySize(), warnings);
        }
    }

    static void review(long availableBytes, Consumer<String> warnings) {
        if (availableBytes > 0 && availableBytes < LEAST_MEBIBYTES << 20) {
            warnings.accept(
                    "Memory is limited to " + (availableBytes >> 20) + " MiB, and gnomon needs " + LEAST_MEBIBYTES
                            + " MiB. The kernel may kill the server under load, or when a command such as gnomon status runs"
                            + " beside it. Raise the limit of the container or the service.");
        }
    }
}
