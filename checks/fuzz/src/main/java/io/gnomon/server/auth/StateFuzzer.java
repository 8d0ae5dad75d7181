package io.gnomon.server.auth;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.crypto.Keystream;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.nts.CookieCipher;
import io.gnomon.core.nts.CookieKeyRing;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.sync.Memory;
import io.gnomon.fuzz.Harness;
import io.gnomon.server.clock.StoredMemory;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.tls.TimeFloor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.SplittableRandom;

/** The files of the state folder. Each input is tried as all three, and none may stop a start. */
public final class StateFuzzer {
    private static final Instant NOW = Instant.parse("2027-03-01T12:00:00Z");
    private static final Path FOLDER = Path.of(System.getProperty("java.io.tmpdir"));

    private StateFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        Harness.start(Harness.utf8(
                "gnomon-clock 1\nfrequency-ppm -12.345678\nlast-time 2027-03-01T11:00:00.5Z\n",
                "gnomon-clock 1\nfrequency-ppm unknown\nlast-time 1970-01-01T00:00:00Z\n",
                "gnomon-nts-time 1\n1803902400\n",
                CookieKeyRing.create(NOW, random).rotate(NOW, random).encode()));
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException, KeyFileException {
        Path clock = Files.write(FOLDER.resolve("clock"), input);
        Memory memory = StoredMemory.load(FOLDER);
        check(!Double.isInfinite(memory.frequency()), "a frequency is finite or unknown");
        check(Files.exists(clock) || memory.equals(Memory.NONE), "a file that is set aside leaves no memory");

        Path floor = Files.write(FOLDER.resolve("nts-time"), input);
        Instant time = new TimeFloor(FOLDER).get();
        check(!time.isBefore(Instant.EPOCH), "the floor is not before 1970");
        check(Files.exists(floor) || time.equals(Instant.EPOCH), "a file that is set aside leaves no floor");

        CookieKeyRing ring;
        try {
            ring = CookieKeyRing.decode(TextFile.decode(input));
        } catch (KeyFileException e) {
            check(!String.valueOf(e.getMessage()).matches("(?s).*\\p{XDigit}{16}.*"), "a message holds no key");
            return;
        }
        checkRing(ring);
    }

    private static void checkRing(CookieKeyRing ring) throws KeyFileException {
        SplittableRandom random = new SplittableRandom(1);
        check(CookieKeyRing.decode(ring.encode()).encode().equals(ring.encode()), "cookie keys survive storing");
        CookieKeyRing current = ring.isDue(NOW, Duration.ofDays(1)) ? ring.rotate(NOW, random) : ring;
        check(!current.isDue(NOW, Duration.ofDays(1)), "one rotation is enough");
        SessionKeys session = SessionKeys.export((_, _, length) -> new byte[length]);
        check(
                new CookieCipher(current::keys, new Keystream(random))
                                .issue(session)
                                .size()
                        == 8,
                "stored keys seal cookies");
    }
}
