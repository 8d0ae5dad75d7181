package io.gnomon.server.text;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FiguresTest {
    @ParameterizedTest
    @CsvSource({
        "0, 0",
        "1e-10, 0",
        "-1e-10, 0",
        "NaN, -",
        "3.14159e-7, +314 ns",
        "-0.00064, -640 us",
        "0.0009999, +1 ms",
        "0.0625, +62.5 ms",
        "64, +64 s",
        "1024, +17.1 min",
        "131072, +36.4 h",
        "-619315200, -7170 d"
    })
    void aDurationHasThreeDigitsInItsOwnUnit(double seconds, String text) {
        assertThat(Figures.signedDuration(seconds)).isEqualTo(text);
    }
}
