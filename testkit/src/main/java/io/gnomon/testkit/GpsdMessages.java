package io.gnomon.testkit;

import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Collectors;

/** Writes what gpsd would send on its JSON port. */
public final class GpsdMessages {
    private GpsdMessages() {}

    public static String devices(String... paths) {
        return Arrays.stream(paths)
                .map(path -> "{\"class\":\"DEVICE\",\"path\":\"%s\",\"driver\":\"%s\",\"bps\":9600}"
                        .formatted(path, path.contains("pps") ? "PPS" : "NMEA0183"))
                .collect(Collectors.joining(",", "{\"class\":\"DEVICES\",\"devices\":[", "]}\r\n"));
    }

    /** @param fields the mode, and whatever else, as JSON */
    public static String tpv(String device, Instant time, String fields) {
        return "{\"class\":\"TPV\",\"device\":\"%s\",%s,\"time\":\"%s\",\"ept\":0.005}\r\n"
                .formatted(device, fields, time);
    }

    /** Three satellites, of which the first so many are used. */
    public static String sky(String device, int used) {
        return """
                {"class":"SKY","device":"%s","satellites":[\
                {"PRN":311,"gnssid":2,"svid":11,"el":40.0,"az":83.0,"ss":46.0,"used":%b},\
                {"PRN":5,"el":17,"az":308,"ss":41,"used":%b},\
                {"PRN":70,"el":7,"az":344,"ss":0,"used":%b}]}\r
                """.formatted(device, used > 0, used > 1, used > 2);
    }

    /** gpsd's copy of one UBX frame. */
    public static String raw(String frame) {
        return HexFormat.of().formatHex(GnssMessages.bytes(frame)) + "\r\n";
    }

    /** @param kind PPS or TOFF */
    public static String stamp(String kind, String device, Instant time, Instant host, int precision) {
        return """
                {"class":"%s","device":"%s","real_sec":%s, "real_nsec":%s,"clock_sec":%s,"clock_nsec":%s,"precision":%s}\r
                """.formatted(
                kind, device, time.getEpochSecond(), time.getNano(), host.getEpochSecond(), host.getNano(), precision);
    }
}
