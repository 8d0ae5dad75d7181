package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.ntpq.ControlResponder;
import io.gnomon.core.status.ClockUpdates;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Mode 6 queries. The input's last four bytes are also the reference ID that a source announces. */
public final class ControlFuzzer {
    private static final int HEADER_LENGTH = 12;
    private static final String VARIABLE = "[a-z_]+=(\"[ -~&&[^\",=]]*\"|[!-~&&[^\",=]]*)";
    private static final Pattern VARIABLES = Pattern.compile("(" + VARIABLE + "(, " + VARIABLE + ")*\r\n)?");

    private ControlFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(List.of(
                request(1, 0, ""),
                request(2, 0, ""),
                request(2, 1, ""),
                request(2, 2, "stratum,offset,jitter,org,xmt,rec"),
                request(2, 3, "srcadr, refid=GPS"),
                request(8, 0, "server 192.0.2.1")));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        int referenceId = input.length < 4 ? 0 : ByteBuffer.wrap(input).getInt(input.length - 4);
        List<byte[]> fragments =
                new ControlResponder(new FixedStatus(referenceId), () -> ClockUpdates.NONE, "0").answer(input);
        check(fragments.size() <= 2, "a response is short");
        StringBuilder text = new StringBuilder();
        for (byte[] fragment : fragments) {
            ByteBuffer header = ByteBuffer.wrap(fragment);
            int count = header.getChar(10);
            boolean isError = (fragment[1] & 0x40) != 0;
            check((input[1] & 0x80) == 0 && (fragment[1] & 0x80) != 0, "only a request is answered, by a response");
            check(Arrays.equals(input, 2, 4, fragment, 2, 4), "the sequence number is echoed");
            check(count <= 468 && fragment.length == HEADER_LENGTH + ((count + 3) & -4), "a fragment is padded");
            check(header.getChar(8) == text.length(), "fragments follow each other");
            check(isError ? count == 0 : input[1] == 1 || input[1] == 2, "nothing but reading succeeds");
            text.append(new String(fragment, HEADER_LENGTH, count, StandardCharsets.ISO_8859_1));
        }
        check(text.indexOf("5ec2e75e") < 0, "no timestamp of an exchange is told");
        if (!fragments.isEmpty() && input[1] == 2) {
            check(VARIABLES.matcher(text).matches(), "variables are well formed");
        }
    }

    private static byte[] request(int opcode, int associationId, String data) {
        return ByteBuffer.allocate(HEADER_LENGTH + data.length())
                .putInt(0x1600_0001 | opcode << 16)
                .putInt(associationId)
                .putInt(data.length())
                .put(data.getBytes(StandardCharsets.US_ASCII))
                .array();
    }
}
