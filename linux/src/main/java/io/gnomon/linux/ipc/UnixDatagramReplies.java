package io.gnomon.linux.ipc;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Internal;
import io.gnomon.linux.Libc;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.function.UnaryOperator;

/** Answers the datagrams of a {@link UnixDatagramSocket}, each to the socket that sent it. For one thread. */
@Internal
public final class UnixDatagramReplies implements AutoCloseable {
    private static final int ADDRESS_BYTES = 112;
    private static final int FOREVER = -1;

    private static final MethodHandle RECVFROM = Libc.functionWithoutErrno(
            "recvfrom", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT, ADDRESS, ADDRESS));
    private static final MethodHandle SENDTO = Libc.functionWithoutErrno(
            "sendto", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT, ADDRESS, JAVA_INT));

    private final Descriptor descriptor;
    private final MemorySegment buffer;
    private final MemorySegment sender = Arena.ofAuto().allocate(ADDRESS_BYTES, 2);
    private final MemorySegment senderLength = Arena.ofAuto().allocate(JAVA_INT);

    /** @param longest of a request or a reply, in bytes; a longer request is cut */
    public UnixDatagramReplies(UnixDatagramSocket socket, int longest) {
        descriptor = socket.descriptor();
        buffer = Arena.ofAuto().allocate(longest);
    }

    /**
     * Waits for a datagram, and sends back what the function makes of it, unless that is empty. A reply is dropped if
     * its client has gone, has no address or is not reading.
     */
    public void answerNext(UnaryOperator<byte[]> responder) throws SystemCallException, InterruptedException {
        if (!descriptor.awaitInputInterruptibly(FOREVER)) {
            return;
        }
        int length = receive();
        byte[] reply = length < 0
                ? new byte[0]
                : responder.apply(buffer.asSlice(0, length).toArray(JAVA_BYTE));
        if (reply.length > 0) {
            send(buffer.copyFrom(MemorySegment.ofArray(reply)).asSlice(0, reply.length));
        }
    }

    private int receive() {
        senderLength.set(JAVA_INT, 0, ADDRESS_BYTES);
        try {
            return (int) (long)
                    RECVFROM.invokeExact(descriptor.number(), buffer, buffer.byteSize(), 0, sender, senderLength);
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    private void send(MemorySegment reply) {
        try {
            long _ = (long) SENDTO.invokeExact(
                    descriptor.number(), reply, reply.byteSize(), 0, sender, senderLength.get(JAVA_INT, 0));
        } catch (Throwable thrown) {
            throw Libc.unexpected(thrown);
        }
    }

    /** Closes the socket and leaves its path alone, where another's socket may be by now. */
    @Override
    public void close() {
        descriptor.close();
    }
}
