package io.gnomon.refclock.ptp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class ManagementRequestTest {
    private static final String HEADER = "1d02003a18000000" + "0".repeat(24) + "001122fffe3344550000" + "0007047f"
            + "00000000000000630001" + "00000200";
    private static final byte[] RESPONSE = HexFormat.of().parseHex(HEADER + "00010006200300253c20");

    private final ManagementRequest request = request(0x63, 7);

    @Test
    void aResponseGivesItsDomainAndData() throws IOException {
        ManagementRequest.Response response = request.decode(RESPONSE);

        assertThat(response.domain()).isEqualTo(256 + 24);
        assertThat(response.data().getInt(0)).isEqualTo(0x0025_3c20);
    }

    @Test
    void whatAnswersSomeoneElseOrAnEarlierRequestIsIgnored() throws IOException {
        assertThat(request(0x64, 7).decode(RESPONSE)).isNull();
        assertThat(request(0x63, 8).decode(RESPONSE)).isNull();
        assertThat(request.decode(request.encode(24))).isNull();
        assertThat(request.decode(new byte[0])).isNull();
    }

    @Test
    void aRefusalOrAShortResponseIsAnError() {
        assertThatThrownBy(() -> request.decode(HexFormat.of().parseHex(HEADER + "000200080006200300000000")))
                .hasMessageContaining("with error 6");
        assertThatThrownBy(() -> request.decode(Arrays.copyOf(RESPONSE, RESPONSE.length - 1)))
                .hasMessageContaining("malformed");
    }

    private static ManagementRequest request(long sender, int sequence) {
        return new ManagementRequest(sender, sequence, DataSet.TIME_PROPERTIES, ManagementRequest.WHOLE_CLOCK, null);
    }
}
