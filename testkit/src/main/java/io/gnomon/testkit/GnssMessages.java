package io.gnomon.testkit;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Writes what a receiver would send. Text is in ISO 8859-1, so that sentences and frames can be joined as strings. */
public final class GnssMessages {
    public static final int LEAP_COUNT = 18;

    private static final long GPS_EPOCH_SECOND = 315_964_800;
    private static final long WEEK_MILLIS = 604_800_000;
    private static final String PLACE = "5130.0000,N,00007.0000,W";

    private GnssMessages() {}

    public static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.ISO_8859_1);
    }

    public static String sentence(String body) {
        return "$%s*%02X\r\n".formatted(body, body.chars().reduce(0, (sum, next) -> sum ^ next));
    }

    public static String rmc(Instant time, boolean hasFix) {
        return rmc(format("HHmmss.SS", time), format("ddMMyy", time), hasFix);
    }

    public static String rmc(String time, String date, boolean hasFix) {
        return sentence(
                "GPRMC,%s,%s,%s,0.0,0.0,%s,,,%s".formatted(time, hasFix ? "A" : "V", PLACE, date, hasFix ? "A" : "N"));
    }

    public static String gga(Instant time, boolean hasFix) {
        return gga(time, hasFix ? 1 : 0, hasFix ? 4 : 0);
    }

    public static String gga(Instant time, int quality, int satellites) {
        return sentence(String.format(
                Locale.ROOT,
                "GPGGA,%s,%s,%d,%02d,1.0,10.0,M,47.0,M,,",
                format("HHmmss.SS", time),
                PLACE,
                quality,
                satellites));
    }

    /** SiRF's binary message 2, with a fix from four satellites. */
    public static String sirfNavigation(Instant time) {
        ByteBuffer payload = ByteBuffer.allocate(41)
                .put((byte) 2)
                .putInt(3_978_000)
                .putInt(-8_000)
                .putInt(4_968_000);
        payload.put(19, (byte) 4).put(20, (byte) 5).putShort(22, (short) (week(time, LEAP_COUNT) % 1024));
        payload.putInt(24, millisOfWeek(time, LEAP_COUNT) / 10).put(28, new byte[] {4, 2, 5, 12, 14});
        int sum = 0;
        for (byte next : payload.array()) {
            sum += Byte.toUnsignedInt(next);
        }
        ByteBuffer frame = ByteBuffer.allocate(49)
                .putShort((short) 0xa0a2)
                .putShort((short) 41)
                .put(payload.array());
        return new String(frame.putShort((short) sum).putShort((short) 0xb0b3).array(), StandardCharsets.ISO_8859_1);
    }

    public static String zda(Instant time) {
        return sentence("GPZDA," + format("HHmmss.SS,dd,MM,yyyy", time) + ",00,00");
    }

    /** Four satellites in view, of which three are heard. */
    public static String gsv() {
        return sentence("GPGSV,1,1,04,02,40,083,46,05,17,308,41,12,07,344,39,14,22,228,");
    }

    public static String frame(int type, int length, Consumer<ByteBuffer> fields) {
        ByteBuffer payload = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
        fields.accept(payload);
        ByteBuffer frame =
                ByteBuffer.allocate(length + 8).putShort((short) 0xb562).putShort((short) type);
        frame.order(ByteOrder.LITTLE_ENDIAN).putShort((short) length).put(payload.array());
        byte sum = 0;
        byte sumOfSums = 0;
        for (int i = 2; i < length + 6; i++) {
            sum = (byte) (sum + frame.get(i));
            sumOfSums = (byte) (sumOfSums + sum);
        }
        return new String(frame.put(sum).put(sumOfSums).array(), StandardCharsets.ISO_8859_1);
    }

    public static String navPvt(Instant time, int nanos, int validity, int fixType) {
        LocalDateTime fields = LocalDateTime.ofInstant(time, ZoneOffset.UTC);
        return frame(
                0x0107,
                92,
                payload -> payload.putInt(millisOfWeek(time, LEAP_COUNT))
                        .putShort((short) fields.getYear())
                        .put((byte) fields.getMonthValue())
                        .put((byte) fields.getDayOfMonth())
                        .put((byte) fields.getHour())
                        .put((byte) fields.getMinute())
                        .put((byte) fields.getSecond())
                        .put((byte) validity)
                        .putInt(30)
                        .putInt(fields.getNano() + nanos)
                        .put((byte) fixType)
                        .put(23, (byte) (fixType == 0 ? 0 : 8)));
    }

    /** @param spoofing 0 unknown, 1 none, 2 one sign, 3 several */
    public static String navStatus(Instant time, int fixType, int spoofing) {
        return frame(
                0x0103,
                16,
                payload -> payload.putInt(millisOfWeek(time, LEAP_COUNT))
                        .put((byte) fixType)
                        .put((byte) (fixType == 0 ? 0x0c : 0x0d))
                        .put(7, (byte) (spoofing << 3)));
    }

    /**
     * @param antenna 2 well, 3 short, 4 open
     * @param jamming 0 unknown, 1 none, 2 warning, 3 critical
     */
    public static String monHw(int antenna, int jamming) {
        return frame(0x0a09, 60, payload -> payload.put(20, (byte) antenna).put(22, (byte) (jamming << 2)));
    }

    /** Of a survey that knows the position to 1.5 m. */
    public static String timSvin(boolean isDone) {
        return frame(0x0d04, 28, payload -> payload.putInt(16, 2_250_000).put(isDone ? 24 : 25, (byte) 1));
    }

    /** The same sentences from a place that is this many degrees, of 111 km each, further south. */
    public static String movedSouth(String sentences, double degrees) {
        double minutes = 51.5 * 60 - degrees * 60;
        String latitude = String.format(Locale.ROOT, "%02d%07.4f", (int) (minutes / 60), minutes % 60);
        return sentences
                .lines()
                .map(line -> sentence(line.substring(1, line.indexOf('*')).replace("5130.0000", latitude)))
                .collect(Collectors.joining());
    }

    public static String navTimeGps(Instant time, int validity) {
        return frame(
                0x0120,
                16,
                payload -> payload.putInt(millisOfWeek(time, LEAP_COUNT))
                        .putInt(0)
                        .putShort(week(time, LEAP_COUNT))
                        .put((byte) LEAP_COUNT)
                        .put((byte) validity));
    }

    /** @param source 0 for the firmware's default, 2 for GPS */
    public static String navTimeLs(Instant time, int source, int change, int secondsAhead) {
        return frame(
                0x0126,
                24,
                payload -> payload.putInt(millisOfWeek(time, LEAP_COUNT))
                        .put(8, (byte) source)
                        .put(9, (byte) LEAP_COUNT)
                        .put(11, (byte) change)
                        .putInt(12, secondsAhead)
                        .put(23, (byte) 3));
    }

    /** Bit 0 of the flags chooses UTC as the time base. */
    public static String timTp(Instant pulse, int errorPicos, int flags) {
        int leapCount = (flags & 1) == 1 ? 0 : LEAP_COUNT;
        return frame(
                0x0d01,
                16,
                payload -> payload.putInt(millisOfWeek(pulse, leapCount))
                        .putInt(0)
                        .putInt(errorPicos)
                        .putShort(week(pulse, leapCount))
                        .put((byte) flags));
    }

    private static int millisOfWeek(Instant time, int leapCount) {
        return (int) (gpsMillis(time, leapCount) % WEEK_MILLIS);
    }

    private static short week(Instant time, int leapCount) {
        return (short) (gpsMillis(time, leapCount) / WEEK_MILLIS);
    }

    private static long gpsMillis(Instant time, int leapCount) {
        return time.toEpochMilli() + (leapCount - GPS_EPOCH_SECOND) * 1000;
    }

    private static String format(String pattern, Instant time) {
        return DateTimeFormatter.ofPattern(pattern, Locale.ROOT).format(time.atOffset(ZoneOffset.UTC));
    }
}
