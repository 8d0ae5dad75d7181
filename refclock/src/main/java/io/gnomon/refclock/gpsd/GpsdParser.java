package io.gnomon.refclock.gpsd;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Health.Antenna;
import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.gnss.Constellations;
import io.gnomon.refclock.gnss.UtcTime;
import io.gnomon.refclock.health.Position;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds gpsd's reports in a stream. It takes any bytes, cut anywhere, in bounded memory, and never throws. */
@Internal
public final class GpsdParser {
    /** A sky full of satellites on several bands takes about 13,000. */
    private static final int LONGEST_LINE = 32_768;

    private static final int MOST_DEVICES = 32;
    private static final int MOST_SATELLITES = 256;
    private static final Pattern TEXT = Pattern.compile("[ -~]{0,128}");
    private static final Pattern SHM_UNIT = Pattern.compile("NTP\\d{1,3}");

    private static final int MODE_2D = 2;
    private static final int MODE_3D = 3;
    private static final int STATUS_SURVEYED = 7;
    private static final int STATUS_DEAD_RECKONING = 5;
    private static final int STATUS_SIMULATED = 8;
    private static final double USUAL_TIME_ERROR_SECONDS = 0.005;

    /** As gpsd's code has them. Its manual gives the two the other way round. */
    private static final int ANTENNA_OPEN = 2;

    private static final int ANTENNA_SHORT = 3;

    /** Keeps nanoseconds from overflowing. */
    private static final double LAST_SECOND = 8e9;

    private final Consumer<GpsdReport> reports;
    private final byte[] line = new byte[LONGEST_LINE];
    private int length;
    private boolean isTooLong;
    private long lines;

    public GpsdParser(Consumer<GpsdReport> reports) {
        this.reports = reports;
    }

    public void accept(byte[] bytes, int count) {
        for (int at = 0; at < count; at++) {
            if (bytes[at] == '\n') {
                GpsdReport report = isTooLong ? null : parse(new String(line, 0, length, StandardCharsets.ISO_8859_1));
                length = 0;
                isTooLong = false;
                if (report != null) {
                    reports.accept(report);
                }
            } else if (length < LONGEST_LINE) {
                line[length++] = bytes[at];
            } else {
                isTooLong = true;
            }
        }
    }

    /** How many lines so far were in gpsd's form, of whatever class. */
    long lines() {
        return lines;
    }

    private @Nullable GpsdReport parse(String text) {
        if (text.startsWith("$")) {
            return new GpsdReport.Raw(text + "\n");
        }
        if (text.startsWith("b562")) {
            return frame(text.strip());
        }
        JsonElement parsed;
        try {
            parsed = JsonParser.parseString(text);
        } catch (JsonParseException _) {
            return null;
        }
        if (!(parsed instanceof JsonObject object) || text(object, "class").isEmpty()) {
            return null;
        }
        lines++;
        return switch (text(object, "class")) {
            case "DEVICES" ->
                new GpsdReport.Devices(objects(object, "devices", MOST_DEVICES).stream()
                        .map(GpsdParser::device)
                        .toList());
            case "DEVICE" -> device(object);
            case "WATCH" -> new GpsdReport.Watch(text(object, "device"));
            case "TPV" -> fix(object);
            case "SKY" -> skyView(object);
            case "TOFF" -> stamp(object, false);
            case "PPS" -> stamp(object, true);
            default -> null;
        };
    }

    private static @Nullable GpsdReport frame(String hex) {
        try {
            return new GpsdReport.Raw(new String(HexFormat.of().parseHex(hex), StandardCharsets.ISO_8859_1));
        } catch (IllegalArgumentException _) {
            return null;
        }
    }

    private static GpsdReport.Device device(JsonObject object) {
        return new GpsdReport.Device(text(object, "path"), text(object, "driver"), Math.max(0, whole(object, "bps")));
    }

    private static @Nullable GpsdReport fix(JsonObject object) {
        int mode = whole(object, "mode");
        int status = whole(object, "status");
        double errorSeconds = number(object, "ept");
        boolean hasFix = mode >= MODE_2D && status != STATUS_DEAD_RECKONING && status != STATUS_SIMULATED;
        return mode <= 0
                ? null
                : new GpsdReport.Fix(
                        text(object, "device"),
                        hasFix,
                        UtcTime.parse(text(object, "time")),
                        errorSeconds > USUAL_TIME_ERROR_SECONDS ? Math.min(errorSeconds, 16) : 0,
                        hasFix && mode >= MODE_3D ? position(object, status == STATUS_SURVEYED) : null,
                        switch (whole(object, "ant")) {
                            case ANTENNA_OPEN -> Antenna.OPEN;
                            case ANTENNA_SHORT -> Antenna.SHORT;
                            default -> Antenna.UNKNOWN;
                        },
                        whole(object, "jam"));
    }

    private static Position position(JsonObject object, boolean isSurveyed) {
        double errorMetres = number(object, "eph");
        return new Position(
                number(object, "lat"),
                number(object, "lon"),
                Double.isNaN(errorMetres) ? Position.USUAL_ACCURACY_METRES : errorMetres,
                isSurveyed);
    }

    private static GpsdReport skyView(JsonObject object) {
        List<Satellite> satellites = objects(object, "satellites", MOST_SATELLITES).stream()
                .map(GpsdParser::satellite)
                .filter(satellite -> satellite.number() > 0)
                .toList();
        int used = object.has("satellites") && !object.has("uSat")
                ? (int) satellites.stream().filter(Satellite::used).count()
                : whole(object, "uSat");
        return new GpsdReport.SkyView(text(object, "device"), satellites, Math.min(used, MOST_SATELLITES));
    }

    /** gpsd numbers the systems as UBX does. */
    private static Satellite satellite(JsonObject object) {
        int system = whole(object, "gnssid");
        boolean isNumberedInSystem = system >= 0 && whole(object, "svid") > 0;
        int number = whole(object, isNumberedInSystem ? "svid" : "PRN");
        return new Satellite(
                isNumberedInSystem ? Constellations.ofUbx(system) : Constellations.ofNumber(number),
                number,
                whole(object, "el"),
                whole(object, "az"),
                whole(object, "ss"),
                object.get("used") instanceof JsonPrimitive used && used.isBoolean() && used.getAsBoolean());
    }

    private static @Nullable GpsdReport stamp(JsonObject object, boolean isPulse) {
        long timeNanos = nanos(object, "real_sec", "real_nsec");
        long hostNanos = nanos(object, "clock_sec", "clock_nsec");
        double precision = number(object, "precision");
        String shm = text(object, "shm");
        return timeNanos < 0 || hostNanos < 0
                ? null
                : new GpsdReport.Stamp(
                        text(object, "device"),
                        isPulse,
                        timeNanos,
                        hostNanos,
                        Double.isNaN(precision) ? 0 : Math.scalb(1.0, (int) Math.clamp(precision, -30, 4)),
                        SHM_UNIT.matcher(shm).matches() ? Integer.parseInt(shm.substring("NTP".length())) : -1);
    }

    /** Negative if a field is absent or out of range. */
    private static long nanos(JsonObject object, String secondsKey, String nanosKey) {
        double seconds = number(object, secondsKey);
        double nanos = number(object, nanosKey);
        boolean isInRange = seconds >= 0 && seconds < LAST_SECOND && nanos >= 0 && nanos < NANOS_PER_SECOND;
        return isInRange ? ((long) seconds) * NANOS_PER_SECOND + (long) nanos : -1;
    }

    private static List<JsonObject> objects(JsonObject object, String key, int most) {
        JsonElement value = object.get(key);
        return value == null || !value.isJsonArray()
                ? List.of()
                : value.getAsJsonArray().asList().stream()
                        .filter(JsonElement::isJsonObject)
                        .map(JsonElement::getAsJsonObject)
                        .limit(most)
                        .toList();
    }

    /** Empty unless it is short and printable, since it may be logged. */
    private static String text(JsonObject object, String key) {
        return object.get(key) instanceof JsonPrimitive value
                        && TEXT.matcher(value.getAsString()).matches()
                ? value.getAsString()
                : "";
    }

    /** NaN if it is absent or no number. */
    private static double number(JsonObject object, String key) {
        return object.get(key) instanceof JsonPrimitive value && value.isNumber() ? value.getAsDouble() : Double.NaN;
    }

    /** -1 if it is absent or negative. */
    private static int whole(JsonObject object, String key) {
        double value = number(object, key);
        return value >= 0 ? (int) Math.rint(value) : -1;
    }
}
