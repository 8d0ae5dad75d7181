package io.gnomon.server.inspect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The names of the inspection sockets. They are in Linux's abstract namespace, so they need no folder that can be written,
 * vanish with their process, and reach as far as the loopback interface does.
 */
final class SocketNames {
    /** The number is the version of what is spoken there. */
    private static final String PREFIX = "gnomon/1/";

    private static final String TAKE_OVER = "/take-over";
    private static final Pattern LISTED = Pattern.compile(" @(" + PREFIX + "\\p{XDigit}+(" + TAKE_OVER + ")?)$");
    private static final int MAX_LISTED = 32;

    private SocketNames() {}

    /** Random, since two containers on the host's network may each hold a process 1. */
    static String fresh(boolean isTakeOver) {
        return PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()) + (isTakeOver ? TAKE_OVER : "");
    }

    static boolean isOfTakeOver(String name) {
        return name.endsWith(TAKE_OVER);
    }

    static DomainSocketAddress address(String name) {
        return new DomainSocketAddress("\0" + name);
    }

    /** Empty off Linux. */
    static List<String> listed() {
        try (Stream<String> sockets = Files.lines(Path.of("/proc/net/unix"), ISO_8859_1)) {
            return sockets.map(LISTED::matcher)
                    .filter(Matcher::find)
                    .map(found -> found.group(1))
                    .distinct()
                    .limit(MAX_LISTED)
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            return List.of();
        }
    }
}
