package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.nts.KeAnswer;
import io.gnomon.core.nts.KeGrant;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.KeMessage.Progress;
import io.gnomon.core.nts.KeRefusedException;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Trailer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** NTS-KE records, read both as a request and as a response. */
public final class KeFuzzer {
    private static final int PIECE_LENGTH = 7;

    private KeFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(List.of(
                KeGrant.request(),
                new KeGrant(List.of(new byte[100], new byte[1]), "ntp.example", 1123).encode(),
                new KeGrant(List.of(new byte[1024]), null, 123).encode(),
                KeAnswer.BAD_REQUEST.encodeRefusal(),
                KeAnswer.UNSUPPORTED_ALGORITHM.encodeRefusal()));
    }

    public static void fuzzerTestOneInput(byte[] input) throws KeRefusedException {
        asServer(input);
        KeMessage response = new KeMessage(KeGrant.MAX_RESPONSE_LENGTH);
        if (response.read(Unpooled.wrappedBuffer(input)) != Progress.COMPLETE) {
            return;
        }
        KeGrant grant;
        try {
            grant = KeGrant.decode(response);
        } catch (KeRefusedException e) {
            check(String.valueOf(e.getMessage()).matches("[ -~]+"), "a refusal is printable");
            return;
        }
        check(grant.port() >= 1 && grant.port() <= 65_535, "a grant names a port");
        check(
                Arrays.equals(KeGrant.decode(complete(grant.encode())).encode(), grant.encode()),
                "a grant survives encoding");
        ByteBuf request = Packet.request(6, 1).write(Unpooled.buffer());
        new NtsSession(Secrets.SESSION, grant.cookies(), new SplittableRandom(1), null).protect(request);
        check(new Trailer().parse(request, request.writerIndex()), "any granted cookie makes a well-formed request");
    }

    private static void asServer(byte[] input) {
        KeMessage whole = new KeMessage(KeAnswer.MAX_REQUEST_LENGTH);
        ByteBuf in = Unpooled.wrappedBuffer(input);
        Progress progress = whole.read(in);
        check(in.readerIndex() <= KeAnswer.MAX_REQUEST_LENGTH, "no more is kept than the limit");

        KeMessage pieces = new KeMessage(KeAnswer.MAX_REQUEST_LENGTH);
        Progress inPieces = Progress.INCOMPLETE;
        in.setIndex(0, 0);
        while (inPieces == Progress.INCOMPLETE && in.writerIndex() < input.length) {
            inPieces = pieces.read(in.writerIndex(Math.min(in.writerIndex() + PIECE_LENGTH, input.length)));
        }
        check(inPieces == progress, "where the stream is cut makes no difference");
        if (progress == Progress.COMPLETE) {
            KeAnswer answer = KeAnswer.to(whole);
            check(answer == KeAnswer.to(pieces), "where the stream is cut makes no difference to the answer");
            if (answer != KeAnswer.GRANT) {
                var _ = complete(answer.encodeRefusal());
            }
        }
    }

    private static KeMessage complete(byte[] bytes) {
        KeMessage message = new KeMessage(KeGrant.MAX_RESPONSE_LENGTH);
        check(
                message.read(Unpooled.wrappedBuffer(bytes)) == Progress.COMPLETE,
                "what gnomon writes is a whole message");
        return message;
    }
}
