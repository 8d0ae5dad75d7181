package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.auth.TestAuthority;
import io.gnomon.server.settings.UserError;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TranslationTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"letsencrypt/live/a.example, true", "chrony, false"})
    void aCertificateInCertbotsFolderIsSentToTheHook(String place, boolean isCertbots) throws IOException {
        TestAuthority.Issued issued = new TestAuthority(Files.createDirectories(folder.resolve(place))).issue();
        Imported imported = Imported.of(
                folder, "chrony.conf", "allow\nntsservercert " + issued.chain() + "\nntsserverkey " + issued.key());
        assertThat(imported.settings().getString("nts.certificate"))
                .isEqualTo(issued.chain().toString());
        assertThat(imported.text().contains("certbot-hook")).isEqualTo(isCertbots);
        assertThat(imported.text().contains("must be able to read")).isEqualTo(!isCertbots);
    }

    @ParameterizedTest
    @CsvSource({"10, 1, true", "11, 1, false", "1, 1000, true", "1, 1001, false", "100, 1, false"})
    @TriesLimit("Includes in an imported file")
    void includesPastTheirLimitsAreNamedAndCloseTheServer(int depth, int times, boolean isWhole) throws IOException {
        Files.writeString(folder.resolve("1"), "# Nothing.");
        for (int level = 2; level <= depth; level++) {
            Files.writeString(folder.resolve("" + level), "include " + (level - 1));
        }
        Imported imported = Imported.of(folder, "chrony.conf", "allow\n" + ("include " + depth + "\n").repeat(times));
        assertThat(imported.text().contains("more than 10 deep or 1000 times")).isEqualTo(!isWhole);
        assertThat(imported.serves("192.0.2.1")).isEqualTo(isWhole);
    }

    @Test
    @TriesLimit("Includes in an imported file")
    void tenTimesTheIncludedFilesCloseTheServerToo() throws IOException {
        Files.writeString(folder.resolve("1"), "# Nothing.");
        Path file = Files.writeString(folder.resolve("chrony.conf"), "allow\n" + "include 1\n".repeat(10_000));
        assertThat(Translation.of(file, null).text()).contains("more than 10 deep or 1000 times", "access.allow = []");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            chrony.conf | server a.example iburst minpoll 4 maxpoll 20 prefer xleave | { server = a.example, min-poll = 4, max-poll = 17, interleaved = true, prefer = true }
            chrony.conf | server 2001:db8::123 port 1123 offset -0.00005 noselect    | { server = "[2001:db8::123]:1123", offset = -0.00005, no-select = true }
            chrony.conf | server a.example nts ntsport 4461                          | { server = "a.example:4461", nts = true }
            chrony.conf | server a.example nts; pool b.example; refclock SHM 0       | { server = a.example, nts = true, require = true }, { pool = b.example }, { shm = 0, require = true }
            chrony.conf | server a.example nts; pool b.example; authselectmode prefer | { server = a.example, nts = true }, { pool = b.example, no-select = true }
            chrony.conf | server a.example nts; pool b.example require; authselectmode ignore | { server = a.example, nts = true }, { pool = b.example, require = true }
            chrony.conf | pool a.example maxsources 6; peer b.example                | { pool = a.example, count = 6 }, { peer = b.example }
            chrony.conf | refclock PHC /dev/ptp0 poll 0 offset -37                   | { phc = /dev/ptp0, timescale = tai }
            chrony.conf | refclock PPS /dev/pps1:clear                               | { pps = /dev/pps1, edge = clear }
            chrony.conf | refclock SOCK /run/a.sock delay 0.002                      | { sock = /run/a.sock, accuracy = 0.001 }
            chrony.conf | refclock SHM 0:perm=0644 offset 0.1 noselect; refclock SHM 1 precision 1e-7 | { shm = 0, permissions = "0644", offset = 0.1, no-select = true }, { shm = 1 }
            chrony.conf | refclock SHM 0:perm=0666 trust; server a trust             | { shm = 0, permissions = "0666", trust = true }, { server = a, trust = true }
            ntp.conf    | server a true; pool -6 b                                   | { server = a, trust = true }, { pool = b, family = ipv6, count = 8 }
            ntp.conf    | server 127.127.28.2; server 127.127.28.3 mode 1            | { shm = 2, permissions = "0666" }, { shm = 3 }
            chrony.conf | refclock PPS /dev/pps0 lock NMEA prefer; refclock SHM 0 refid NMEA offset 0.135 delay 0.2 noselect | { shm = 0, offset = 0.135, reference-id = NMEA, name = NMEA }, { pps = /dev/pps0, prefer = true, lock = NMEA }
            ntp.conf    | server -4 a.example iburst # the nearest                   | { server = a.example, family = ipv4 }
            ntp.conf    | server -6 a.example; server -6 192.0.2.1                   | { server = a.example, family = ipv6 }, { server = "192.0.2.1" }
            chrony.conf | pool a.example ipv4; pool a.example ipv6                   | { pool = a.example, family = ipv4 }, { pool = a.example, family = ipv6 }
            chrony.conf | bindacqaddress 192.0.2.7; bindacqaddress 2001:db8::7; server a.example ipv6 | { server = a.example, family = ipv6, from = "2001:db8::7" }
            ntp.conf    | tos maxclock 11; pool a.example; pool b.example; server c.example | { pool = a.example, count = 4 }, { pool = b.example, count = 4 }, { server = c.example }
            ntp.conf    | server 127.127.28.0; fudge 127.127.28.0 time1 0.1 refid GPS; server 127.127.28.1 prefer | { shm = 0, offset = 0.1, reference-id = GPS }, { shm = 1, prefer = true }
            ntp.conf    | server 127.127.28.0 prefer; server 127.127.22.0; fudge 127.127.22.0 flag2 1 | { shm = 0, prefer = true, name = SHM0 }, { pps = /dev/pps0, edge = clear, lock = SHM0 }
            ntp.conf    | server 127.127.22.0; server 127.127.46.0 prefer            | { gpsd = "127.0.0.1:2947", device = /dev/gps0, prefer = true, name = GPSD0 }, { pps = /dev/pps0, lock = GPSD0 }
            ntp.conf    | server 127.127.28.0 prefer; server 127.127.22.0; server a prefer | { shm = 0, prefer = true }, { pps = /dev/pps0 }, { server = a, prefer = true }
            ntp.conf    | refclock nmea path /dev/ttyS0 ppspath /dev/pps0 flag1 1 baud 9600 | { gnss = /dev/ttyS0, pps = /dev/pps0, baud = 9600 }
            chrony.conf | refclock SHM 0 refid NMEA; refclock PPS /dev/pps0 lock NMEA | { shm = 0, reference-id = NMEA, name = NMEA }, { pps = /dev/pps0, lock = NMEA }
            chrony.conf | refclock SOCK /run/a refid UBLOX noselect; refclock PPS /dev/pps0 lock UBLOX | { sock = /run/a, reference-id = UBLO, name = UBLO }, { pps = /dev/pps0, lock = UBLO }
            chrony.conf | refclock SHM 2; refclock PPS /dev/pps0 lock SHM0           | { shm = 2 }, { pps = /dev/pps0, lock = SHM2 }
            chrony.conf | refclock SHM 0 precision 1e-3 noselect; refclock PPS /dev/pps0 lock SHM0 | { shm = 0 }, { pps = /dev/pps0, lock = SHM0 }
            chrony.conf | refclock SHM 0 delay 0.002 precision -20                   | { shm = 0, accuracy = 0.001 }
            chrony.conf | refclock SHM 0 poll 6 precision 1e-2                       | { shm = 0, accuracy = 0.01 }
            chrony.conf | refclock SHM 2 precision 1e-1 refid GNSS1                  | { shm = 2, reference-id = GNSS }
            chrony.conf | refclock PHC /dev/ptp_hyperv poll 3 dpoll -2 offset 0 stratum 2 | { phc = /dev/ptp_hyperv, stratum = 2 }
            chrony.conf | refclock PHC /dev/ptp0:extpps:pin=1 width 0.2; server a    | { pps = /dev/ptp0, pin = 1 }, { server = a }
            chrony.conf | bindacqaddress 192.0.2.7; bindacqdevice eth1; server a; server ::2 | { server = a, from = 192.0.2.7, interface = eth1 }, { server = "[::2]", interface = eth1 }
            ntp.conf    | server 127.127.20.0 prefer; fudge 127.127.20.0 time2 0.350; server 127.127.22.0 | { gnss = /dev/gps0, pps = /dev/pps0, serial-delay = 0.35, prefer = true }
            ntp.conf    | server 127.127.22.1; fudge 127.127.22.1 flag2 1 time1 0.001 refid PPS; server 127.127.20.0 mode 0x11; fudge 127.127.20.0 flag1 0 | { gnss = /dev/gps0, baud = 9600, pps = /dev/pps1, edge = clear, offset = 0.001, reference-id = PPS }
            ntp.conf    | server 127.127.20.0 noselect; server 127.127.22.0          | { gnss = /dev/gps0, no-select = true }, { pps = /dev/pps0 }
            ntp.conf    | server 127.127.46.1 noselect; server 127.127.46.129 prefer | { gpsd = "127.0.0.1:2947", device = /dev/gps1, prefer = true }
            ntp.conf    | server 127.127.28.0; fudge 127.127.28.0 stratum 1          | { shm = 0, stratum = 1 }
            ntp.conf    | tos minclock 4 maxclock 4; pool a; pool b | { pool = a, count = 2 }, { pool = b, count = 2 }
            ntp.conf    | peer a.example                                             | { peer = a.example }
            ntp.conf    | peer a.example; driftfile /var/lib/ntpsec/ntp.drift        | { server = a.example }
            """)
    void sourcesAreCarriedOver(String name, String lines, String sources) throws IOException {
        Imported.of(folder, name, lines.replace("; ", "\n")).assertHas("sources = [" + sources + "]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            chrony.conf | local                                   | local-stratum = 10
            chrony.conf | local stratum 8 orphan; minsources 2    | clock { orphan-stratum = 8, min-sources = 2 }
            chrony.conf | broadcast 60 192.0.2.255                | broadcast = [{ address = "192.0.2.255:123", poll = 6 }]
            ntp.conf    | server 127.127.1.0; fudge 127.127.1.0 stratum 10 | local-stratum = 11, clock.max-holdover = 5 m
            ntp.conf    | server 127.127.1.0; tos orphanwait 30   | local-stratum = 6, clock.max-holdover = 30
            ntp.conf    | tinker panic 50 stepout 300; tos minsane 3 | clock { max-step = 50, step-after = 300, min-sources = 3 }
            chrony.conf | makestep 1 -1                           | clock { max-step = null, step-threshold = 1 }
            chrony.conf | makestep 1 3                            | clock { max-step = null, max-distance = 3, max-holdover = 365 d }
            chrony.conf | maxchange 100 1 2; makestep 1 -1        | clock.max-step = 100
            chrony.conf | maxdistance 16.0                        | clock.max-distance = 15
            chrony.conf | local stratum 15 orphan; maxslewrate 10 | clock { orphan-stratum = 14, max-slew-ppm = 100 }
            chrony.conf | server 127.127.1.1                      | local-stratum = 10, access.allow = []
            chrony.conf | server 127.127.1.1; local stratum 8     | local-stratum = 8
            chrony.conf | server a nts                            | nts.tolerate-clock = none
            chrony.conf | server a nts; nocerttimecheck 1         | nts.tolerate-clock = any
            chrony.conf | hwtimestamp eth0; hwtimestamp eth1      | hardware-timestamps = [eth0, eth1]
            chrony.conf | hwtimestamp *                           | hardware-timestamps = ["*"]
            chrony.conf | local stratum 10 activate 0.5           | local-stratum = 10, local-activate = 0.5
            chrony.conf | local orphan activate 1e-3              | clock.orphan-stratum = 10, local-activate = 0.001
            chrony.conf | acquisitionport 1234; dscp 46           | acquisition-port = 1234, dscp = 46
            chrony.conf | acquisitionport 1234; acquisitionport 0 | acquisition-port = null
            chrony.conf | maxclockerror 0.1                       | clock.stability-ppm = 0.1
            ntp.conf    | server a                                | dscp = 46
            ntp.conf    | dscp 0                                  | dscp = 0
            chrony.conf | log tracking; logdir /var/log/chrony    | audit.dir = /var/log/gnomon
            chrony.conf | sourcedir /run/absent-dhcp              | source-dirs = [/run/absent-dhcp, /run/gnomon/sources.d]
            chrony.conf | leapsecmode slew; smoothtime 400 0.001 leaponly; bindaddress ::1 | listen = [{ address = "0.0.0.0:123", smear = true }, { address = "[::1]:123", smear = true }]
            chrony.conf | smoothtime 400 0.001 leaponly           | listen = ["0.0.0.0:123", "[::]:123"]
            ntp.conf    | tinker panic 0; tos maxdist 30          | clock { max-step = null, max-distance = 15 }
            ntp.conf    | server 127.127.1.0; tos orphan 9        | clock.orphan-stratum = 9
            """)
    void theClocksSettingsAreCarriedOver(String name, String lines, String expected) throws IOException {
        Imported.of(folder, name, lines.replace("; ", "\n")).assertHas(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            chrony.conf | keyfile missing.keys; server a.example key 7
            chrony.conf | server a.example nts certset 1
            chrony.conf | nosystemcert; server a.example nts
            chrony.conf | ntstrustedcerts missing.pem; server a.example nts
            chrony.conf | refclock PHC /dev/ptp0 pps
            chrony.conf | refclock PHC eth0
            chrony.conf | makestep 1 3; rtcsync; server 127.127.28.0
            chrony.conf | refclock SHM 0 tai
            chrony.conf | refclock PPS /dev/pps0 rate 5
            chrony.conf | server a.example minpoll soon
            chrony.conf | server
            ntp.conf    | server a.example autokey
            ntp.conf    | server a.example nts ca own.pem
            ntp.conf    | server 127.127.8.0
            """)
    void aSourceIsLeftOutRatherThanWeakenedOrMisread(String name, String lines) throws IOException {
        Imported imported = Imported.of(folder, name, lines.replace("; ", "\n"));
        assertThat(imported.settings().hasPath("sources")).isFalse();
        assertThat(imported.text()).contains("Not carried over:", lines.replaceFirst(".*; ", ""));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            chrony.conf | server a iburst                     | host's clock is no longer steered
            ntp.conf    | server a iburst                     | host's clock is no longer steered
            ntp.conf    | server a iburst                     | There is no rate limit
            ntp.conf    | driftfile /var/lib/ntpsec/drift     | holds there even without limited
            chrony.conf | server a                            | even without iburst
            chrony.conf | maxdistance 16.0                    | clock.max-distance is 15
            chrony.conf | makestep 1 3                        | not limited to the first updates
            chrony.conf | rtcsync                             | only if clock.steer-system-clock
            chrony.conf | cmdallow 10.0.0.0/8                 | chronyc can only read
            chrony.conf | refclock PPS /dev/pps0 lock NMEA    | has the refid NMEA
            chrony.conf | maxchange 0.000001 1 1              | nor has an error under clock.step-threshold
            chrony.conf | manual                              | gnomon settime
            chrony.conf | server a trust                      | can outvote
            chrony.conf | ratelimit                           | lets some replies leak
            ntp.conf    | restrict default nomodify           | answers ntpq from anywhere
            ntp.conf    | restrict default mssntp             | Windows domain
            """)
    void theSummaryNamesEachDifference(String name, String line, String expected) throws IOException {
        assertThat(Translation.of(Files.writeString(folder.resolve(name), line), null)
                        .summary())
                .contains(expected);
    }

    @Test
    void theLocalClockIsNeverASourceOnTheNetwork() throws IOException {
        assertThat(Imported.of(folder, "chrony.conf", "server 127.127.1.1\nallow")
                        .settings()
                        .hasPath("sources"))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            server a nts           | server b     | true  | { server = a, nts = true, require = true }
            server a               | server b nts | false | { server = a }, { server = b, nts = true, require = true }
            authselectmode require | server b     | false | { server = b, no-select = true }
            bindacqdevice eth1     | server b     | false | { server = b, interface = eth1 }
            """)
    void aFolderIsWatchedOnlyIfItsSourcesKeepTheirMeaning(
            String line, String inFolder, boolean isWatched, String sources) throws IOException {
        Files.writeString(folder.resolve("a.sources"), inFolder + "\n");
        Imported imported = Imported.of(folder, "chrony.conf", line + "\nsourcedir .");
        imported.assertHas("sources = [" + sources + "]");
        assertThat(imported.settings().hasPath("source-dirs")).isEqualTo(isWatched);
    }

    @Test
    void onlyTrustedKeysComeIntoForce() throws IOException {
        Path keys = Files.writeString(folder.resolve("ntp keys"), "1 MD5 one\n2 MD5 two\n9 MD5 nine\n");
        Files.setPosixFilePermissions(keys, PosixFilePermissions.fromString("rw-------"));
        Imported imported = Imported.of(
                folder,
                "ntp.conf",
                "server a.example key 2\nserver b.example key 9\nkeys \"ntp keys\"\ntrustedkey (1 ... 3)");
        imported.assertHas(
                "sources = [{ server = a.example, key = 2 }], trusted-keys = [1, 2, 3], keys-file = \"" + keys + "\"");
        assertThat(imported.text()).contains("line 2: server b.example key 9");
    }

    @Test
    void unknownDirectivesAndOptionsAreNamedButNoPassword() throws IOException {
        assertThat(Imported.of(folder, "ntp.conf", "server a.example preempt version 3\nfrobnicate 1\ncrypto pw sesame")
                        .text())
                .contains("left out: preempt;", "left out: version 3;", "line 2: frobnicate 1", "line 3: crypto")
                .doesNotContain("sesame");
    }

    @Test
    void aFileFromAnotherEditorGivesTheSameResult() throws IOException {
        String clean = Imported.of(folder, "chrony.conf", "! one\nserver a.example iburst\nallow 10\n")
                .text();
        Path saved = Files.writeString(
                folder.resolve("chrony.conf"),
                "% é\r\n\tserver\ta.example  iburst\r\nallow 10",
                StandardCharsets.UTF_16);
        assertThat(Imported.of(folder, saved).text()).isEqualTo(clean);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "# nothing", "listen = [\"0.0.0.0:123\"]", "1 MD5 secret"})
    void anotherKindOfFileIsRefused(String text) {
        assertThatThrownBy(() -> Imported.of(folder, "chrony.conf", text))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("no directive of chrony, ntpd");
    }

    @Test
    void jumbledLinesStillGiveValidSettings() throws IOException {
        List<String> directives = List.of(
                ("server pool peer refclock allow deny ratelimit bindaddress port broadcast local maxchange ntsport ntsrotate "
                                + "ntstrustedcerts keyfile restrict unrestrict interface fudge limit discard tos tinker nts makestep sourcedir hwtimestamp bindacqaddress ntsratelimit smoothtime trustedkey keys manycastserver manycastclient")
                        .split(" ", -1));
        List<String> words = List.of(
                ("a.example 10.0.0.0/8 ::1 127.127.28.0 127.127.1.0 239.1.1.1 default all mask 0 -1 7 1e99 999999999999 0.5 SHM PPS nmea "
                                + "minpoll key nts offset interval average burst listen ignore stratum orphan panic refid ${x} \"\" { \\ null [")
                        .split(" ", -1));
        SplittableRandom random = new SplittableRandom(7);
        for (int round = 0; round < 60; round++) {
            StringBuilder text = new StringBuilder("driftfile drift\n");
            for (int line = 0; line < 12; line++) {
                text.append(directives.get(random.nextInt(directives.size())));
                random.ints(random.nextInt(4), 0, words.size())
                        .forEach(word -> text.append(' ').append(words.get(word)));
                text.append('\n');
            }
            Path file = Files.writeString(folder.resolve("jumble"), text);
            Dialect dialect = round % 2 == 0 ? Dialect.CHRONY : Dialect.NTPD;
            assertThat(Imported.of(folder, file, dialect).text()).contains("line 1: driftfile drift");
        }
    }
}
