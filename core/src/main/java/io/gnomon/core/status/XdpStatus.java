package io.gnomon.core.status;

import io.gnomon.core.Internal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is answered in the kernel. The counts are since the start, and are also part of the totals.
 *
 * @param interfaces one for each entry of {@code xdp}
 * @param drops requests that the rate limit or the access lists left unanswered
 */
@Internal
public record XdpStatus(List<Attachment> interfaces, long replies, long drops) {
    public static final XdpStatus OFF = new XdpStatus(List.of(), 0, 0);

    /**
     * The program on one interface.
     *
     * @param mode {@code native}, {@code generic}, or {@code none} while the sockets serve in its place
     * @param problem why it answers nothing, and what to do about it; null if nothing is wrong
     */
    @Internal
    public record Attachment(
            String interfaceName, String mode, @Nullable String problem) {}
}
