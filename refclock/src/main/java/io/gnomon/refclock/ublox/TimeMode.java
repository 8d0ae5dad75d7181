package io.gnomon.refclock.ublox;

import io.gnomon.core.Internal;
import java.math.BigDecimal;

/** How a timing receiver comes by its position. The units are the receiver's, so that what is set reads back equal. */
@Internal
public sealed interface TimeMode {
    String describe();

    /** It averages its position for this long at least, and until it is this sure, and then holds it. */
    record SurveyIn(long seconds, long accuracyMillimetres) implements TimeMode {
        @Override
        public String describe() {
            return "survey-in for " + seconds + " s, to " + decimal(accuracyMillimetres, 3) + " m";
        }
    }

    /**
     * @param latitude in 1e-7 degrees, as is the longitude
     * @param heightCentimetres above the ellipsoid
     */
    record Fixed(int latitude, int longitude, int heightCentimetres, long accuracyMillimetres) implements TimeMode {
        @Override
        public String describe() {
            return "fixed at " + decimal(latitude, 7) + "," + decimal(longitude, 7) + ","
                    + decimal(heightCentimetres, 2) + ", to " + decimal(accuracyMillimetres, 3) + " m";
        }
    }

    /** A mode that is only ever read. */
    enum Other implements TimeMode {
        OFF,
        EARTH_CENTRED;

        @Override
        public String describe() {
            return this == OFF ? "off" : "fixed in Earth-centred coordinates";
        }
    }

    private static String decimal(long units, int places) {
        return BigDecimal.valueOf(units, places).stripTrailingZeros().toPlainString();
    }
}
