package io.gnomon.linux.net;

import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Asks the kernel's routing netlink for a list, and finds attributes in the answers. */
final class Netlink {
    static final int AF_NETLINK = 16;
    static final int SOCK_RAW_CLOEXEC = 3 | 0x80000;
    private static final short NLM_F_REQUEST_DUMP = 0x301;
    private static final int NLMSG_ERROR = 2;
    private static final int NLMSG_DONE = 3;

    // struct nlmsghdr
    private static final int NLMSG_TYPE = 4;
    private static final int NLMSG_FLAGS = 6;
    private static final int NLMSG_DATA = 16;

    private static final int ATTRIBUTE_HEADER_LENGTH = 4;
    private static final int ATTRIBUTE_TYPE_MASK = 0x3fff;

    /** The most that the kernel puts in one part of a dump. */
    private static final int DUMP_LENGTH = 32 << 10;

    private Netlink() {}

    /** Returns each message of the answer, without its netlink header. */
    static List<ByteBuffer> dump(short type, ByteBuffer request) throws IOException {
        Errno errno = new Errno();
        FileDescriptor netlink = new FileDescriptor(
                errno.check(SocketCalls.socket(errno, AF_NETLINK, SOCK_RAW_CLOEXEC), "netlink socket"));
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment segment = arena.allocate(DUMP_LENGTH, Integer.BYTES);
            ByteBuffer buffer = segment.asByteBuffer().order(ByteOrder.nativeOrder());
            int requestLength = NLMSG_DATA + request.capacity();
            buffer.putInt(0, requestLength).putShort(NLMSG_TYPE, type).putShort(NLMSG_FLAGS, NLM_F_REQUEST_DUMP);
            buffer.put(NLMSG_DATA, request, 0, request.capacity());
            netlink.writeAddress(segment.address(), 0, requestLength);
            List<ByteBuffer> messages = new ArrayList<>();
            while (true) {
                int length = netlink.readAddress(segment.address(), 0, DUMP_LENGTH);
                if (length <= 0) {
                    throw new IOException("the kernel's list of interfaces ended early");
                }
                for (int at = 0; at < length; at += align(buffer.getInt(at))) {
                    int answerType = buffer.getShort(at + NLMSG_TYPE);
                    if (answerType == NLMSG_DONE) {
                        return messages;
                    }
                    if (answerType == NLMSG_ERROR) {
                        throw new SystemCallException("list the interfaces", -buffer.getInt(at + NLMSG_DATA));
                    }
                    int dataLength = buffer.getInt(at) - NLMSG_DATA;
                    messages.add(allocate(dataLength).put(0, buffer, at + NLMSG_DATA, dataLength));
                }
            }
        } finally {
            netlink.close();
        }
    }

    static ByteBuffer allocate(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.nativeOrder());
    }

    /** What follows a message's fixed part. */
    static ByteBuffer attributes(ByteBuffer message, int fixedLength) {
        return slice(message, fixedLength, message.limit());
    }

    /** The value of the attribute of this type; empty if there is none. */
    static ByteBuffer find(ByteBuffer attributes, int type) {
        for (int at = 0; at + ATTRIBUTE_HEADER_LENGTH <= attributes.limit(); ) {
            int length = Math.max(attributes.getChar(at), ATTRIBUTE_HEADER_LENGTH);
            if ((attributes.getChar(at + 2) & ATTRIBUTE_TYPE_MASK) == type) {
                return slice(attributes, at + ATTRIBUTE_HEADER_LENGTH, at + length);
            }
            at += align(length);
        }
        return allocate(0);
    }

    /** Of one, two or four bytes. */
    static int findNumber(ByteBuffer attributes, int type, int otherwise) {
        ByteBuffer value = find(attributes, type);
        return switch (value.limit()) {
            case Byte.BYTES -> Byte.toUnsignedInt(value.get(0));
            case Short.BYTES -> value.getChar(0);
            case Integer.BYTES -> value.getInt(0);
            default -> otherwise;
        };
    }

    /** Empty if there is none. */
    static String findText(ByteBuffer attributes, int type) {
        return StandardCharsets.UTF_8.decode(find(attributes, type)).toString().replace("\0", "");
    }

    private static ByteBuffer slice(ByteBuffer buffer, int from, int to) {
        return buffer.slice(from, to - from).order(ByteOrder.nativeOrder());
    }

    private static int align(int length) {
        return (length + 3) & ~3;
    }
}
