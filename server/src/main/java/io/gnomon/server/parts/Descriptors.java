package io.gnomon.server.parts;

import io.gnomon.core.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.OpenFileLimit;

/**
 * The shares of the limit on open files that clients' connections may take. They come to less than half, so that the
 * sources and the files always have the rest: with a limit of 256 they are 64, 32 and 16, which leaves 144.
 */
@Internal
public final class Descriptors {
    private Descriptors() {}

    public static int forKeyExchange() {
        return share(4);
    }

    public static int forHttp() {
        return share(8);
    }

    public static int forControlSocket() {
        return share(16);
    }

    private static int share(int divisor) {
        return Libc.isSupported() ? Math.max(1, OpenFileLimit.current() / divisor) : Integer.MAX_VALUE;
    }
}
