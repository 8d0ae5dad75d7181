package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.chronyc.ChronycResponder;
import io.gnomon.core.chronyc.ChronycResponder.Channel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Set;
import java.util.stream.Stream;

/** chronyc's requests, each over UDP and over the Unix socket. */
public final class ChronycFuzzer {
    private static final int REPLY_HEADER_LENGTH = 28;
    private static final Set<Integer> OPEN_COMMANDS = Set.of(14, 15, 33, 34, 44, 65);
    private static final Set<Integer> LOCAL_COMMANDS = Set.of(54, 57, 69);

    private ChronycFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(Stream.of(14, 15, 33, 34, 43, 44, 54, 57, 65, 69)
                .flatMap(command -> Stream.of(request(command, 2), request(command, 0xc000_0201)))
                .toList());
    }

    public static void fuzzerTestOneInput(byte[] input) {
        FixedStatus status = new FixedStatus(0);
        for (Channel channel : Channel.values()) {
            byte[] reply = new ChronycResponder(status, status).answer(input, channel);
            check(reply.length <= input.length, "no reply is longer than its request");
            if (reply.length > 0) {
                checkReply(input, reply, channel);
            }
        }
    }

    private static void checkReply(byte[] request, byte[] reply, Channel channel) {
        int command = ByteBuffer.wrap(request).getChar(4);
        check(request[1] == 1 && reply[1] == 2, "only a request is answered, by a reply");
        check(Arrays.equals(request, 4, 6, reply, 4, 6), "the command is echoed");
        check(Arrays.equals(request, 8, 12, reply, 16, 20), "the sequence number is echoed");
        check(
                !HexFormat.of().formatHex(reply, 20, reply.length).contains("5ec2e75e"),
                "no exchange's timestamp is told");
        if (ByteBuffer.wrap(reply).getShort(8) != 0) {
            check(reply.length == REPLY_HEADER_LENGTH, "a refusal tells nothing");
        } else {
            check(
                    OPEN_COMMANDS.contains(command)
                            || (channel == Channel.UNIX_SOCKET && LOCAL_COMMANDS.contains(command)),
                    "nothing but reading succeeds, and over UDP only what chrony allows there");
        }
    }

    /** The argument serves as an index and as an IPv4 address. */
    private static byte[] request(int command, int argument) {
        return ByteBuffer.allocate(284)
                .putInt(0x0601_0000)
                .putShort((short) command)
                .putInt(20, argument)
                .putShort(36, (short) 1)
                .array();
    }
}
