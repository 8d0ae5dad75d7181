package io.gnomon.core.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTest {
    @ParameterizedTest
    @ValueSource(strings = {"2001:db8::/32", "[2001:db8::]/32", "[2001:db8::/32]", " 2001:DB8::1/32 "})
    void everySpellingGivesTheSameBlock(String written) {
        assertThat(Network.parse(written)).isEqualTo(new Network(0x2001_0db8L << 32, 0, 32));
    }

    @Test
    void dottedDigitsInAnIpv6BlockMeanIpv4OnlyWhenMapped() {
        assertThat(Network.parse("::192.0.2.0/120")).isEqualTo(new Network(0, 0xc000_0200L, 120));
        assertThat(Network.parse("::ffff:192.0.2.0/120")).isEqualTo(Network.parse("192.0.2.0/24"));
    }

    @ParameterizedTest
    @CsvSource({
        "10.1/16, is not a network",
        "1::2::3, is not a network",
        "fe80::%eth0/64, names an interface",
        "fe80::1%eth0 10.0.0.0/8, names an interface",
        "1[0.0.0.0/8, is not a network",
        "[[::1]], is not a network",
        "10.0.0.0/2]4, must be a number"
    })
    void noPartOfARuleIsDroppedInSilence(String written, String problem) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Network.parse(written))
                .withMessageContaining(problem);
    }

    @ParameterizedTest
    @CsvSource({
        "10.1.2.3/8, 10.64.0.0/10, 10.0.0.0/10 10.128.0.0/9",
        "2001:db8::/63, 2001:db8::/65, 2001:db8:0:0:8000::/65 2001:db8:0:1::/64",
        "::/0, 10.0.0.0/8, ::/0",
        "::fffc:0:0/94, ::fffe:0:0/96, ::fffc:0:0/95"
    })
    void aHoleLeavesTheRestOfItsOwnFamily(String whole, String hole, String rest) {
        assertThat(Network.parse(whole).without(List.of(Network.parse(hole))))
                .map(Network::toString)
                .containsExactly(rest.split(" "));
    }
}
