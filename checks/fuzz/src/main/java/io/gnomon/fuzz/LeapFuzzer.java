package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.leap.LeapSchedule;
import io.gnomon.core.leap.LeapTable;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.settings.TextFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.text.ParseException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.stream.Collectors;

/** A {@code leap-seconds.list}, as it is and with the hash that its numbers call for. */
public final class LeapFuzzer {
    private static final String SEED =
            "# A list\n#$\t3692217600\n#@\t4102444800\n3644697600\t36\t# 1 Jul 2015\n3692217600 37\n4013107200\t38\n";

    private LeapFuzzer() {}

    public static void fuzzerInitialize() throws IOException, NoSuchAlgorithmException, ParseException {
        var _ = LeapTable.parse(withHash(SEED));
        Harness.start(
                Harness.utf8(SEED, withHash(SEED), SEED.replace("\t38", "\t36").replace("\n", "\r\n")));
    }

    public static void fuzzerTestOneInput(byte[] input) throws NoSuchAlgorithmException {
        String text = TextFile.decode(input);
        read(text);
        read(withHash(text));
    }

    private static void read(String text) {
        LeapTable table;
        try {
            table = LeapTable.parse(text);
        } catch (ParseException e) {
            check(e.getErrorOffset() <= text.lines().count(), "an error names a line of the file");
            return;
        }
        long expirySeconds = table.expiry().getEpochSecond() + Timestamps.UNIX_EPOCH_SECONDS;
        check(text.contains(Long.toString(expirySeconds)), "the expiry is one that the file gives");
        LeapSchedule schedule = new LeapSchedule();
        schedule.use(table);
        for (int hours = 0; hours < 96; hours += 6) {
            long nanos = Host.START_NANOS + Duration.ofHours(hours).toNanos();
            long utcNanos = schedule.utcNanos(nanos);
            schedule.update(nanos, null);
            check(schedule.utcNanos(nanos) == utcNanos, "a list never moves the present");
            check(Math.abs(schedule.current().seconds()) <= 1, "a leap is of one second");
        }
    }

    private static String withHash(String text) throws NoSuchAlgorithmException {
        String digits = text.lines()
                .map(line -> line.replaceFirst("^#[$@](?=\\s+\\d+\\s*$)", "").replaceAll("#.*|\\s", ""))
                .collect(Collectors.joining());
        byte[] hash = MessageDigest.getInstance("SHA-1").digest(digits.getBytes(StandardCharsets.US_ASCII));
        return text + "\n#h" + HexFormat.of().formatHex(hash).replaceAll(".{8}", " $0") + "\n";
    }
}
