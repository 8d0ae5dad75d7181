package io.gnomon.server.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HostPortTest {
    @ParameterizedTest
    @CsvSource({
        "fe80::1%eth0.7, fe80::1%eth0.7, 123",
        "[fe80::1%br-lan]:124, fe80::1%br-lan, 124",
        "fe80::1%2:124, fe80::1%2, 124"
    })
    void anInterfaceStaysWithItsAddressAndThePortDoesNot(String written, String host, int port) {
        assertThat(HostPort.parse(written, 123)).isEqualTo(new HostPort(host, port));
    }

    @ParameterizedTest
    @ValueSource(strings = {"e80::1%1VV]:12VVVVV", "fe80::1%eth0]:124", "fe80::1%", "[fe80::1%eth0 prefer]"})
    void anythingButAnInterfaceAfterAPercentSignIsRefused(String written) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> HostPort.parse(written, 123))
                .withMessageContaining("is not an address");
    }
}
