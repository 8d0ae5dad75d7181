package io.gnomon.refclock.gnss;

import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.gnss.FixReport.Fix;
import io.gnomon.refclock.gnss.FixReport.Kind;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.health.Position;
import java.time.LocalDate;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the sentences that bear on time. One damaged sentence in 256 passes NMEA's checksum, so the number and form of
 * the fields are checked too.
 */
final class NmeaParser {
    private static final Pattern TIME = Pattern.compile("(\\d\\d)(\\d\\d)(\\d\\d)(?:\\.(\\d{0,9})\\d*)?");
    private static final Pattern NUMBER = Pattern.compile("\\d{1,6}");

    /** Mode letters for a solution from satellites, as opposed to none, an estimate or a simulation. */
    private static final Pattern SATELLITE_MODE = Pattern.compile("[ADFPR]");

    private static final Set<String> MODES_WITHOUT_FIX = Set.of("N", "E", "S");

    private final EpochAssembler epochs;
    private final Sky sky;
    private final HealthWatch health;

    NmeaParser(EpochAssembler epochs, Sky sky, HealthWatch health) {
        this.epochs = epochs;
        this.sky = sky;
        this.health = health;
    }

    void parse(String sentence, Arrival arrival) {
        String[] fields = sentence.split(",", -1);
        // A leading P marks a maker's own sentence: Garmin's PGRMC is no RMC.
        if (fields[0].length() != 5 || fields[0].startsWith("P")) {
            return;
        }
        String talker = fields[0].substring(0, 2);
        FixReport report = switch (fields[0].substring(2)) {
            case "RMC" -> has(fields, 10, 14) ? recommendedMinimum(fields) : null;
            case "ZDA" -> has(fields, 5, 8) ? timeAndDate(fields) : null;
            case "GGA" -> has(fields, 10, 16) ? fixData(fields) : null;
            case "GNS" -> has(fields, 10, 15) ? multiSystemFixData(fields) : null;
            case "GLL" -> has(fields, 7, 8) ? position(fields[5], statusFix(fields, 6, 7)) : null;
            case "GSA" -> has(fields, 6, 24) ? activeSatellites(talker, fields) : null;
            case "GSV" -> {
                satellitesInView(talker, fields);
                epochs.noteSatellites(arrival);
                yield null;
            }
            default -> null;
        };
        if (report != null) {
            epochs.add(report, arrival);
            if (report.fix() == Fix.HELD) {
                locate(fields, arrival.firstByteNanos());
            }
        }
    }

    private void locate(String[] fields, long nowLocalNanos) {
        switch (fields[0].substring(2)) {
            case "RMC" -> health.position(NmeaPositions.read(fields, 3, Position.USUAL_ACCURACY_METRES), nowLocalNanos);
            case "GGA", "GNS" -> {
                double accuracyMetres = NmeaPositions.accuracyMetres(number(fields[7]), fields[8]);
                health.position(NmeaPositions.read(fields, 2, accuracyMetres), nowLocalNanos);
            }
            default -> {}
        }
    }

    private static FixReport recommendedMinimum(String[] fields) {
        Fix fix = statusFix(fields, 2, 12);
        int digits = fields[9].length() == 6 ? number(fields[9]) : -1;
        int year = digits % 100;
        LocalDate date = fix == Fix.HELD && digits >= 0
                ? UtcTime.dateOf(year + (year < 80 ? 2000 : 1900), digits / 100 % 100, digits / 10_000)
                : null;
        return new FixReport(Kind.RMC, nanosOfDay(fields[1]), date, FixReport.ABSENT, fix);
    }

    private static FixReport timeAndDate(String[] fields) {
        LocalDate date = UtcTime.dateOf(number(fields[4]), number(fields[3]), number(fields[2]));
        return new FixReport(Kind.ZDA, nanosOfDay(fields[1]), date, FixReport.ABSENT, Fix.UNSTATED);
    }

    private FixReport fixData(String[] fields) {
        Fix fix = switch (number(fields[6])) {
            case 1, 2, 3, 4, 5, 9 -> number(fields[7]) == 0 ? Fix.UNSTATED : Fix.HELD;
            case 0, 6, 8 -> Fix.LOST;
            // 7 is a position entered by hand, as in a timing receiver: it says nothing of the signal.
            default -> Fix.UNSTATED;
        };
        sky.countUsed(number(fields[7]));
        return position(fields[1], fix);
    }

    private FixReport multiSystemFixData(String[] fields) {
        sky.countUsed(number(fields[7]));
        return position(fields[1], Fix.of(SATELLITE_MODE.matcher(fields[6]).find()));
    }

    private static FixReport position(String time, Fix fix) {
        return new FixReport(Kind.POSITION, nanosOfDay(time), null, FixReport.ABSENT, fix);
    }

    private static Fix statusFix(String[] fields, int status, int mode) {
        boolean isDisowned = fields.length > mode && MODES_WITHOUT_FIX.contains(fields[mode]);
        return Fix.of((fields[status].equals("A") || fields[status].equals("D")) && !isDisowned);
    }

    private FixReport activeSatellites(String talker, String[] fields) {
        int systemId = fields.length == 19 ? number(fields[18]) : -1;
        for (int i = 3; i < Math.min(15, fields.length - 3); i++) {
            int number = number(fields[i]);
            if (number > 0) {
                sky.markUsed(Constellations.ofNmea(talker, systemId, number), number);
            }
        }
        int mode = number(fields[2]);
        return new FixReport(
                Kind.SATELLITES, FixReport.ABSENT, null, FixReport.ABSENT, mode < 0 ? Fix.UNSTATED : Fix.of(mode >= 2));
    }

    private void satellitesInView(String talker, String[] fields) {
        for (int i = 4; i + 3 < fields.length; i += 4) {
            int number = number(fields[i]);
            if (number > 0) {
                sky.see(new Satellite(
                        Constellations.ofNmea(talker, -1, number),
                        number,
                        number(fields[i + 1]),
                        number(fields[i + 2]),
                        number(fields[i + 3]),
                        false));
            }
        }
    }

    private static boolean has(String[] fields, int fewest, int most) {
        return fields.length >= fewest && fields.length <= most;
    }

    private static long nanosOfDay(String field) {
        Matcher time = TIME.matcher(field);
        if (!time.matches()) {
            return FixReport.ABSENT;
        }
        long whole = UtcTime.nanosOfDayOf(number(time.group(1)), number(time.group(2)), number(time.group(3)));
        String fraction = Objects.requireNonNullElse(time.group(4), "");
        return whole < 0 ? FixReport.ABSENT : whole + Long.parseLong(fraction + "0".repeat(9 - fraction.length()));
    }

    /** -1 for an empty or malformed field. */
    private static int number(String field) {
        return NUMBER.matcher(field).matches() ? Integer.parseInt(field) : -1;
    }
}
