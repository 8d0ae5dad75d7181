package io.gnomon.linux.device;

import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import java.nio.file.Path;

/** Opens what gives bytes as a serial port does and has no line settings, such as {@code /dev/gnss0} or a FIFO. */
@Internal
public final class ByteStreams {
    private ByteStreams() {}

    public static Terminal open(Path path) throws SystemCallException {
        return new Terminal(Descriptor.open(path, Descriptor.READ_ONLY).number(), path);
    }
}
