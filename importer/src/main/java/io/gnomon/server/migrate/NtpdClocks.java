package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** ntpd's reference clocks: {@code server 127.127.T.U} with its {@code fudge}, and NTPsec's {@code refclock}. */
final class NtpdClocks {
    private static final Pattern ADDRESS = Pattern.compile("127\\.127\\.(\\d{1,3})\\.(\\d{1,3})");
    private static final Map<String, String> DRIVERS =
            Map.of("1", "local", "20", "nmea", "22", "pps", "28", "shm", "46", "gpsd");
    private static final String WORD_OPTIONS = "refid path ppspath";
    private static final long LOCAL_CLOCK_STRATUM = 5;
    private static final long FIRST_PUBLIC_SHM_UNIT = 2;

    /** By bits 4 to 6 of the NMEA driver's mode. */
    private static final List<Long> BAUD_RATES = List.of(4800L, 9600L, 19_200L, 38_400L, 57_600L, 115_200L);

    /** From here on, a unit of the gpsd driver is the pulse of the unit that is this much lower. */
    private static final long FIRST_GPSD_PULSE_UNIT = 128;

    private final Draft draft;
    private final List<Line> all;
    private final List<Clock> clocks = new ArrayList<>();

    private record Clock(Line line, String driver, long unit, Map<String, Object> entry) {}

    /** @param all every line, among which are the clocks' fudges */
    NtpdClocks(List<Line> all, Draft draft) {
        this.all = all;
        this.draft = draft;
    }

    static boolean isClock(Line line) {
        return !line.arguments().isEmpty() && ADDRESS.matcher(line.argument(0)).matches();
    }

    static boolean isLocalClock(Line line) {
        return isClock(line) && line.argument(0).startsWith("127.127.1.");
    }

    void add(Line line) {
        Options options = new Options(line, 1, WORD_OPTIONS);
        Matcher address = ADDRESS.matcher(line.argument(0));
        List<Line> fudges =
                all.stream().filter(other -> isFor(other, "fudge", line)).toList();
        try {
            fudges.forEach(fudge -> options.addAll(new Options(fudge, 1, WORD_OPTIONS)));
            if (address.matches()) {
                add(line, DRIVERS.getOrDefault(address.group(1), ""), Line.whole(address.group(2)), options);
            } else {
                add(
                        line,
                        line.argument(0).toLowerCase(Locale.ROOT),
                        options.whole("unit").orElse(0L),
                        options);
            }
        } catch (Untranslatable e) {
            fudges.forEach(fudge -> draft.lost(fudge, "its clock was not carried over"));
            throw e;
        }
    }

    void checkFudge(Line fudge) {
        if (!isClock(fudge) || all.stream().noneMatch(other -> isFor(other, "server", fudge))) {
            throw new Untranslatable("no server line names this clock");
        }
    }

    /** To ntpd a receiver and its pulse may be two clocks. To gnomon they are one. */
    void finish() {
        for (Clock pulse : clocks) {
            List<Clock> receivers =
                    clocks.stream().filter(receiver -> mayOwn(receiver, pulse)).toList();
            receivers.stream()
                    .filter(receiver -> receivers.size() == 1 || receiver.unit == pulse.unit)
                    .findFirst()
                    .ifPresent(receiver -> merge(receiver, pulse));
        }
        clocks.stream()
                .filter(pulse -> pulse.driver.equals("pps") && draft.hasSource(pulse.entry::equals))
                .forEach(this::lockToPreferred);
    }

    /** ntpd uses a bare pulse only while a source with "prefer" is usable. If that is one receiver, the pulse is its own. */
    private void lockToPreferred(Clock pulse) {
        List<Map<String, Object>> preferred = draft.sources.stream()
                .map(Draft.Proposal::values)
                .filter(entry -> entry.containsKey("prefer") && !entry.equals(pulse.entry))
                .toList();
        for (Clock receiver : clocks) {
            if (!receiver.driver.equals("pps") && preferred.equals(List.of(receiver.entry))) {
                String name = receiver.driver.toUpperCase(Locale.ROOT) + receiver.unit;
                receiver.entry.put("name", name);
                pulse.entry.put("lock", name);
            }
        }
    }

    private static boolean mayOwn(Clock receiver, Clock pulse) {
        if (pulse.entry.containsKey("no-select")) {
            return false;
        }
        if (pulse.driver.equals("gpsd")) {
            return receiver.driver.equals("gpsd") && receiver.unit + FIRST_GPSD_PULSE_UNIT == pulse.unit;
        }
        return pulse.driver.equals("pps")
                && receiver.driver.equals("nmea")
                && !receiver.entry.containsKey("pps")
                && !receiver.entry.containsKey("no-select");
    }

    private void merge(Clock receiver, Clock pulse) {
        receiver.entry.keySet().removeAll(List.of("offset", "stratum", "no-select"));
        pulse.entry.remove("device");
        receiver.entry.putAll(pulse.entry);
        draft.sources.removeIf(source -> source.lines().contains(pulse.line));
        draft.changed(
                pulse.line,
                "it is one source together with the receiver of line " + receiver.line.number()
                        + ", so the two have one vote");
    }

    private static boolean isFor(Line line, String directive, Line clock) {
        return line.directive().equals(directive)
                && isClock(line)
                && line.argument(0).equals(clock.argument(0));
    }

    private void add(Line line, String driver, long unit, Options options) {
        Stream.of("flag1", "flag2", "flag3", "flag4", "mode", "time1", "time2").forEach(options::dropIfZero);
        Map<String, Object> entry = new LinkedHashMap<>();
        switch (driver) {
            case "local" -> {
                localClock(line, options);
                return;
            }
            case "shm" -> {
                entry.put("shm", unit);
                // The lowest bit of the mode keeps a unit private that otherwise anyone may write to.
                boolean isPrivate = (options.word("mode").map(NtpdClocks::mode).orElse(0L) & 1) != 0;
                if (unit >= FIRST_PUBLIC_SHM_UNIT && !isPrivate) {
                    entry.put("permissions", "0666");
                }
            }
            case "pps" -> pulse(options, "/dev/pps" + unit, entry);
            case "nmea" -> receiver(line, unit, options, entry);
            case "gpsd" -> {
                entry.put("gpsd", "127.0.0.1:2947");
                entry.put("device", options.word("path").orElse("/dev/gps" + unit % FIRST_GPSD_PULSE_UNIT));
                serialDelay(line, options, entry);
                options.flag("mode");
                draft.changed(
                        line,
                        "whatever the mode, gnomon follows gpsd's pulse while there is one, and else its sentences");
            }
            default ->
                throw new Untranslatable(
                        "gnomon has no such driver; a receiver that speaks NMEA or UBX is { gnss = DEVICE },"
                                + " and one that gpsd knows is { gpsd = \"127.0.0.1\" }");
        }
        // A receiver's time1 corrects its pulse, and nothing else.
        if (!driver.equals("nmea") || entry.containsKey("pps")) {
            options.decimal("time1").ifPresent(offset -> entry.put("offset", offset));
        }
        ReferenceClockOptions.read(line, options, entry, draft);
        clocks.add(new Clock(line, driver, unit, entry));
        draft.source(line, entry);
    }

    private void localClock(Line line, Options options) {
        ClockLimits.LOCAL_STRATUM.set(line, options.whole("stratum").orElse(LOCAL_CLOCK_STRATUM) + 1, draft);
        draft.changed(
                line,
                "gnomon serves local time from its start until a source is usable, whereas ntpd first waits for orphanwait");
        Stream.of("minpoll", "maxpoll", "iburst", "burst").forEach(options::flag);
        options.leftOut(Map.of("prefer", "any usable source is followed before local time"))
                .forEach(remark -> draft.changed(line, remark));
    }

    private void receiver(Line line, long unit, Options options, Map<String, Object> entry) {
        String port = options.word("path").orElse("/dev/gps" + unit);
        entry.put("gnss", port);
        // The other bits choose sentences. gnomon reads them all, and finds a baud rate that is not given.
        int rate = (int) (options.word("mode").map(NtpdClocks::mode).orElse(0L) >> 4 & 7);
        options.whole("baud")
                .or(() -> rate > 0 && rate < BAUD_RATES.size() ? Optional.of(BAUD_RATES.get(rate)) : Optional.empty())
                .ifPresent(baud -> entry.put("baud", baud));
        if (options.flag("flag1")) {
            String usual = "/dev/gpspps" + unit;
            // Without that device, ntpd takes the pulse from the port itself.
            pulse(options, Files.exists(line.path(port)) && !Files.exists(Path.of(usual)) ? "dcd" : usual, entry);
        }
        serialDelay(line, options, entry);
    }

    private void serialDelay(Line line, Options options, Map<String, Object> entry) {
        options.decimal("time2").ifPresent(seconds -> {
            if (seconds.signum() < 0 || seconds.compareTo(BigDecimal.TWO) > 0) {
                draft.changed(line, "time2 is left out, because serial-delay runs from 0 to 2 s");
            } else {
                entry.put("serial-delay", seconds);
                draft.changed(
                        line,
                        "time2 becomes serial-delay, which ends at a receiver's first byte and may be shorter;"
                                + " without a pulse, check the offset in gnomon sources against a good server");
            }
        });
    }

    private static long mode(String word) {
        return word.matches("0[xX]\\p{XDigit}{1,8}") ? Long.parseLong(word.substring(2), 16) : Line.whole(word);
    }

    private static void pulse(Options options, String usualDevice, Map<String, Object> entry) {
        entry.put("pps", options.word("ppspath").orElse(usualDevice));
        if (options.flag("flag2")) {
            entry.put("edge", "clear");
        }
    }
}
