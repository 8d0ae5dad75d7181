package io.gnomon.refclock.ptp;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.fuzz.Harness;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.stream.Stream;

/** A datagram from ptp4l's management socket, as the response to each kind of request. */
public final class ManagementFuzzer {
    private static final int ACTION = 46;

    private ManagementFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(Stream.of(DataSet.values())
                .map(dataSet -> {
                    byte[] response = request(dataSet).encode(24);
                    response[ACTION] = 2;
                    return response;
                })
                .toList());
    }

    public static void fuzzerTestOneInput(byte[] input) {
        for (DataSet dataSet : DataSet.values()) {
            try {
                ManagementRequest.Response response = request(dataSet).decode(input);
                check(response == null || response.data().limit() == dataSet.length, "the data are whole");
            } catch (IOException e) {
                check(String.valueOf(e.getMessage()).contains(";"), "an error names its remedy");
            }
        }
    }

    /** Its sender is the wildcard that it is addressed to, so with another action it is its own response. */
    private static ManagementRequest request(DataSet dataSet) {
        return new ManagementRequest(-1, 1, dataSet, 1, ByteBuffer.allocate(dataSet.length));
    }
}
