package io.gnomon.refclock.gnss;

import static io.gnomon.testkit.GnssMessages.bytes;
import static io.gnomon.testkit.GnssMessages.frame;
import static io.gnomon.testkit.GnssMessages.gsv;
import static io.gnomon.testkit.GnssMessages.sentence;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.testkit.TriesLimit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecoderLimitsTest {
    private static GnssDecoder decode(String stream) {
        GnssDecoder decoder = new GnssDecoder(_ -> {});
        decoder.accept(bytes(stream), stream.length(), Arrival.UNKNOWN);
        return decoder;
    }

    /** The length is from after the dollar sign to the end of the checksum. */
    @ParameterizedTest
    @CsvSource({"256, 2", "257, 1", "2560, 1"})
    @TriesLimit("NMEA sentence; UBX frame")
    void aSentencePastTheLimitIsSkippedAndTheNextIsRead(int length, int messages) {
        String padded = sentence("GPTXT" + ",".repeat(length - "GPTXT*00".length()));
        assertThat(decode(padded + gsv()).messages()).isEqualTo(messages);
    }

    /** The last is the longest that a frame can say it is. */
    @ParameterizedTest
    @CsvSource({"8192, 2", "8193, 1", "65543, 1"})
    @TriesLimit("NMEA sentence; UBX frame")
    void aFramePastTheLimitIsSkippedAndTheNextIsRead(int length, int messages) {
        String stream = frame(0x0a04, length - 8, _ -> {}) + frame(0x0a04, 0, _ -> {});
        assertThat(decode(stream).messages()).isEqualTo(messages);
    }

    @Test
    void aSentencesImpossibleFiguresCountAsNotGiven() {
        assertThat(decode(sentence("GPGSV,1,1,04,01,90,360,99,02,91,010,40,03,10,361,40,04,10,020,100"))
                        .sky()
                        .satellites())
                .containsExactly(
                        new Satellite("GPS", 1, 90, 360, 99, false),
                        new Satellite("GPS", 2, -1, -1, 40, false),
                        new Satellite("GPS", 3, -1, -1, 40, false),
                        new Satellite("GPS", 4, 10, 20, -1, false));
    }

    @ParameterizedTest
    @CsvSource({"359, 28, 359", "7196, -1, -1", "-20, -1, -1"})
    void aFramesImpossibleAzimuthLeavesTheSatelliteUnplaced(short azimuth, int shownElevation, int shownAzimuth) {
        String navSat = frame(
                0x0135,
                20,
                payload -> payload.put(9, (byte) 5)
                        .put(10, (byte) 40)
                        .put(11, (byte) 28)
                        .putShort(12, azimuth));
        assertThat(decode(navSat).sky().satellites())
                .containsExactly(new Satellite("GPS", 5, shownElevation, shownAzimuth, 40, false));
    }
}
