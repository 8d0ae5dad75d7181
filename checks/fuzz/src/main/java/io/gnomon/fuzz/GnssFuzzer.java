package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.gnss.Arrival;
import io.gnomon.refclock.gnss.Epoch;
import io.gnomon.refclock.gnss.GnssDecoder;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.testkit.GnssMessages;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** NMEA and UBX. The target mends every checksum, since a mutation would otherwise stop at the framers. */
public final class GnssFuzzer {
    private static final byte[] HEX_DIGITS = GnssMessages.bytes("0123456789ABCDEF");
    private static final int UBX_HEADER_BYTES = 6;

    private GnssFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Instant time = Instant.parse("2027-06-30T23:59:58Z");
        Instant next = time.plusSeconds(1);
        List<String> seeds = new ArrayList<>(List.of(
                GnssMessages.rmc(time, true)
                        + GnssMessages.gga(time, true)
                        + GnssMessages.gsv()
                        + GnssMessages.zda(next),
                GnssMessages.rmc("235960.00", "300627", true) + GnssMessages.gga(next.plusSeconds(1), true),
                GnssMessages.sentence("GNGSA,A,3,02,05,12,,,,,,,,,,1.5,1.0,1.1,1") + GnssMessages.gsv(),
                GnssMessages.sentence("GNGNS,235958.00,5130.0,N,00007.0,W,AAN,08,1.0,10.0,47.0,,,V")
                        + GnssMessages.sentence("GPGLL,5130.0,N,00007.0,W,235959.00,A,A"),
                GnssMessages.navPvt(time, -5, 7, 3) + GnssMessages.timTp(next, 100, 1) + GnssMessages.rmc(next, true),
                GnssMessages.navTimeGps(time, 7)
                        + GnssMessages.navTimeLs(time, 2, 1, 2)
                        + GnssMessages.timTp(next, 0, 0)));
        // The other frames that are parsed: NAV-STATUS, NAV-SOL, NAV-TIMEUTC, NAV-SVINFO and NAV-SAT.
        for (int type : new int[] {0x0103, 0x0106, 0x0121, 0x0130, 0x0135}) {
            seeds.add(GnssMessages.frame(type, 56, payload -> payload.putInt(4, 0x01010101))
                    + GnssMessages.navPvt(next, 0, 7, 3));
        }
        for (String seed : seeds) {
            check(
                    Arrays.equals(mended(GnssMessages.bytes(seed)), GnssMessages.bytes(seed)),
                    "mending leaves a good checksum alone");
        }
        Harness.start(seeds.stream().map(GnssMessages::bytes).toList());
    }

    public static void fuzzerTestOneInput(byte[] input) {
        byte[] bytes = mended(input);
        List<Epoch> epochs = new ArrayList<>();
        GnssDecoder decoder = new GnssDecoder(epochs::add);
        for (int i = 0; i < bytes.length; i++) {
            // About 9600 baud, in bursts of 256 bytes.
            decoder.accept(new byte[] {bytes[i]}, 1, new Arrival(i * 1_000_000L, (i & -256) * 1_000_000L));
        }
        decoder.flush();
        epochs.forEach(GnssFuzzer::checkEpoch);
        check(decoder.sky().satellitesUsed() >= 0, "the count of satellites is not negative");
        for (Satellite satellite : decoder.sky().satellites()) {
            check(
                    satellite.elevationDegrees() >= -1 && satellite.elevationDegrees() <= 90,
                    "an elevation is possible or unknown");
            check(
                    satellite.azimuthDegrees() >= -1 && satellite.azimuthDegrees() <= 360,
                    "an azimuth is possible or unknown");
        }
    }

    private static void checkEpoch(Epoch epoch) {
        check(
                epoch.accuracySeconds() >= 0 && Double.isFinite(epoch.accuracySeconds()),
                "an accuracy is finite and not negative");
        check(Math.abs(epoch.pulse().earlyNanos()) < 10_000_000, "a pulse's correction is small");
        UtcTime time = epoch.time();
        if (time != null) {
            check(time.nanosOfDay() >= 0 && time.nanosOfDay() < 86_401_000_000_000L, "a time lies within its day");
            check(
                    time.date().getYear() >= 1979 && time.date().getYear() <= 2200,
                    "a date is one that nanoseconds can hold");
            check(
                    Instant.parse(time.wholeSecondText()).getEpochSecond()
                            == time.unixSecond() - (time.isLeapSecond() ? 1 : 0),
                    "a time's text names its second");
        }
    }

    private static byte[] mended(byte[] input) {
        byte[] bytes = input.clone();
        for (int start = 0; start < bytes.length; start++) {
            if (bytes[start] == '$') {
                mendSentence(bytes, start);
            } else if (bytes[start] == (byte) 0xb5
                    && start + UBX_HEADER_BYTES < bytes.length
                    && bytes[start + 1] == 0x62) {
                start = mendFrame(bytes, start);
            }
        }
        return bytes;
    }

    private static void mendSentence(byte[] bytes, int start) {
        int sum = 0;
        for (int at = start + 1; at + 2 < bytes.length && bytes[at] >= ' ' && bytes[at] != '$'; at++) {
            if (bytes[at] == '*') {
                bytes[at + 1] = HEX_DIGITS[sum >> 4];
                bytes[at + 2] = HEX_DIGITS[sum & 15];
                return;
            }
            sum ^= bytes[at];
        }
    }

    /** Returns the index of the frame's last byte, or the start if it is cut short. */
    private static int mendFrame(byte[] bytes, int start) {
        int end = start
                + UBX_HEADER_BYTES
                + (Byte.toUnsignedInt(bytes[start + 4]) | Byte.toUnsignedInt(bytes[start + 5]) << 8);
        if (end + 1 >= bytes.length) {
            return start;
        }
        int sum = 0;
        int sumOfSums = 0;
        for (int at = start + 2; at < end; at++) {
            sum += bytes[at];
            sumOfSums += sum;
        }
        bytes[end] = (byte) sum;
        bytes[end + 1] = (byte) sumOfSums;
        return end + 1;
    }
}
