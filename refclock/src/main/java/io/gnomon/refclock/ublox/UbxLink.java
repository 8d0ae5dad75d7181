package io.gnomon.refclock.ublox;

import static io.gnomon.core.Units.NANOS_PER_MILLI;

import io.gnomon.refclock.gnss.Arrival;
import io.gnomon.refclock.gnss.UbxFramer;
import io.gnomon.refclock.serial.SerialLine;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One request at a time to a receiver, whose answers come among all else that it sends. */
final class UbxLink {
    private static final int ACK_NAK = 0x0500;
    private static final int ACK_ACK = 0x0501;
    private static final int MON_VER = 0x0a04;

    /** A receiver answers within a second, and the answer may then queue behind a second's sentences. */
    private static final int ANSWER_MILLIS = 2200;

    private static final int ATTEMPTS = 3;

    private final SerialLine line;
    private final OutputStream out;
    private final Deque<UbxMessage> heard = new ArrayDeque<>();
    private final UbxFramer framer = new UbxFramer((type, payload, _) -> heard.add(new UbxMessage(type, payload)));
    private final byte[] bytes = new byte[4096];
    private int baud;

    UbxLink(SerialLine line, OutputStream out) {
        this.line = line;
        this.out = out;
    }

    /** Tries each rate until the receiver gives its version, which is returned; null if it never does. */
    @Nullable
    ByteBuffer greet(List<Integer> rates) throws IOException {
        for (int rate : line.isSerial() ? rates : List.of(0)) {
            baud = rate;
            line.setBaud(rate);
            out.write(UbxMessage.ofBytes(MON_VER).frame());
            UbxMessage version =
                    await(answer -> answer.type() == MON_VER && answer.payload().limit() > 0);
            if (version != null) {
                return version.payload();
            }
        }
        return null;
    }

    /** 0 on a line that has none. */
    int baud() {
        return baud;
    }

    /** Reads a configuration, of at least this length. Null if the receiver refuses, as it does what it lacks. */
    @Nullable
    ByteBuffer poll(UbxMessage request, int leastBytes) throws IOException, SetupFailure {
        UbxMessage answer =
                exchange(request, next -> next.type() == request.type() || isVerdict(next, ACK_NAK, request));
        if (answer.type() == ACK_NAK) {
            return null;
        }
        // An acknowledgement follows, and names only the type. Left unread, it would pass for the next command's.
        UbxMessage _ = await(next -> isVerdict(next, ACK_ACK, request));
        return answer.payload().limit() < leastBytes ? null : answer.payload();
    }

    /** Returns whether the receiver accepted it. */
    boolean command(UbxMessage command) throws IOException, SetupFailure {
        UbxMessage verdict =
                exchange(command, next -> isVerdict(next, ACK_ACK, command) || isVerdict(next, ACK_NAK, command));
        return verdict.type() == ACK_ACK;
    }

    private UbxMessage exchange(UbxMessage request, Predicate<UbxMessage> isAnswer) throws IOException, SetupFailure {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            heard.clear();
            out.write(request.frame());
            UbxMessage answer = await(isAnswer);
            if (answer != null) {
                return answer;
            }
        }
        throw new SetupFailure("the receiver has stopped answering; check its wires, and that no other program reads"
                + " the port, and run this again");
    }

    private @Nullable UbxMessage await(Predicate<UbxMessage> isAnswer) throws IOException {
        long deadline = System.nanoTime() + ANSWER_MILLIS * NANOS_PER_MILLI;
        while (true) {
            while (!heard.isEmpty()) {
                UbxMessage next = heard.removeFirst();
                if (isAnswer.test(next)) {
                    return next;
                }
            }
            int leftMillis = (int) ((deadline - System.nanoTime()) / NANOS_PER_MILLI);
            if (leftMillis <= 0) {
                return null;
            }
            int count = line.terminal().awaitInput(leftMillis) ? line.terminal().read(bytes) : 0;
            for (int at = 0; at < count; at++) {
                framer.accept(bytes[at], Arrival.UNKNOWN);
            }
        }
    }

    private static boolean isVerdict(UbxMessage message, int verdict, UbxMessage request) {
        ByteBuffer about = message.payload();
        return message.type() == verdict
                && about.limit() >= 2
                && about.get(0) == (byte) (request.type() >> 8)
                && about.get(1) == (byte) request.type();
    }
}
