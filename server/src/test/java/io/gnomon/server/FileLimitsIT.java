package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.auth.TestAuthority;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.LeapSecondsList;
import io.gnomon.testkit.Slow;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The limits on settings and files, each reached and then passed tenfold in a reload of one running server. */
@Slow
class FileLimitsIT {
    private static final int FILE_BYTES = 4 << 20;

    @TempDir
    static Path folder;

    private static LimitedServer server;

    @BeforeAll
    static void start() throws Exception {
        server = new LimitedServer(folder, "");
    }

    /** So that no trial hears of the files of the one before. */
    @AfterEach
    void reset() throws IOException {
        server.reload("");
    }

    @AfterAll
    static void stop() {
        if (server != null) {
            server.close();
        }
    }

    @Test
    @TriesLimit("Settings, sources, key, leap or PEM file")
    void everyKindOfFileAtItsLimitAtOnce() throws Exception {
        TestAuthority authority = new TestAuthority(folder);
        TestAuthority.Issued issued = authority.issue();
        write("full/keys", keys(65_536));
        write("full/leaps", padded(LeapSecondsList.with(Instant.now().truncatedTo(ChronoUnit.DAYS), 0)));
        write("full/secret", padded("0123456789abcdef0123456789abcdef\n"));
        write("full/trust", certificates(authority.root()));
        write("full/chain", padded(Files.readString(issued.chain())));
        write("full/key", padded(Files.readString(issued.key())));
        write("full/a.sources", padded("server 127.0.0.9\n"));
        server.accepts("""
                keys-file = full/keys, accept-peers.keys = [65536], clock.leap-file = full/leaps, source-dirs = full
                nts { secret-file = full/secret, trust = full/trust, certificate = full/chain, private-key = full/key }
                """ + networks("access.deny", 32_000));
        server.process.awaitOutput("Read leap seconds from " + folder.resolve("full/leaps"));

        write("large/a.sources", "#".repeat(10 * FILE_BYTES));
        write("long/a.sources", "\n".repeat(2_500_000));
        for (String setting : new String[] {"include \"%s\"", "keys-file = \"%s\"", "nts.trust = \"%s\""}) {
            server.refuses(setting.formatted("large/a.sources"), "large/a.sources", "limit of 4 MiB");
            server.refuses(setting.formatted("long/a.sources"), "long/a.sources", "limit of 250000 lines");
        }
        server.reload("clock.leap-file = large/a.sources, source-dirs = long");
        server.process.awaitOutput("limit of 4 MiB. Check that it is the right file. Until then");
        server.process.awaitOutput("limit of 250000 lines. Check that it is the right file. The file is ignored");
    }

    @Test
    @TriesLimit("Certificates in the server's chain")
    void aLongChainAndOneThatFillsItsFile() throws Exception {
        TestAuthority authority = new TestAuthority(folder);
        TestAuthority.Issued issued = authority.issue();
        String chain = Files.readString(issued.chain()) + certificates(authority.root());
        Files.writeString(
                issued.chain(),
                String.join("", List.of(chain.split("(?=-----BEGIN)", -1)).subList(0, 1000)));
        server.accepts(issued.settings());
        Files.writeString(issued.chain(), chain.substring(0, chain.lastIndexOf("-----BEGIN", FILE_BYTES - 1000)));
        server.refuses(issued.settings(), "limit of 1000 certificates");
    }

    @Test
    @TriesLimit("Keys in a key file")
    void keysInAFile() throws IOException {
        write("keys", keys(65_536));
        server.accepts("keys-file = keys, accept-peers.keys = [65536]");
        write("more-keys", lines(250_000, id -> id + " a"));
        server.refuses("keys-file = more-keys", "line 65537: more than 65536 keys");
        write("more-keys", lines(655_360, _ -> "1 a"));
        server.refuses("keys-file = more-keys", "limit of 250000 lines");
    }

    @Test
    @TriesLimit("Settings with their includes")
    void wordsAndBytesOfTheSettings() throws IOException {
        server.accepts(networks("access.allow", 33_000).replace("= [", "= [\"127.0.0.1\","));
        server.refuses(networks("access.deny", 240_000).replace("\"10.", "\""), "limit of 100000 words");
        write("comment", "# \u20ac" + "a".repeat(FILE_BYTES - 1000));
        server.accepts("include \"comment\"\n".repeat(2));
        server.refuses("include \"comment\"\n".repeat(20), "limit of 8 MiB");
        server.refuses(
                "log-level = \"\u20ac" + "a".repeat(FILE_BYTES - 1000) + "\"", "log-level: cannot be", "Use one of");
    }

    @Test
    @TriesLimit("Places that add to one list")
    void additionsToOneList() throws IOException {
        server.accepts(lines(5000, host -> "access.deny += " + network(host)));
        server.reload("");
        IntFunction<String> apart = host -> "access { deny += " + network(host) + " }";
        assertThat(server.reload(lines(500, apart))).contains("added 500 entries");
        server.refuses(lines(5000, apart), "gnomon.conf:503: access.deny", "limit of 500 places");
    }

    @Test
    @TriesLimit("What `${...}` adds to the settings")
    void substitutions() throws IOException {
        String reused = networks("access.deny", 30_000) + "rate-limit.exempt = %1$s, ntpq.allow = %1$s";
        server.accepts(reused.formatted("${access.deny}").replace("ntpq.allow = ", "ntpq.allow = ${access.deny} "));
        server.refuses(reused.formatted("${access.deny} ".repeat(15)), "limit of what ${...} may add");
        server.refuses(
                "access.deny = [\"::1\"]\n" + "access.deny = ${access.deny} ${access.deny}\n".repeat(60),
                "used twice in itself");
        server.refuses(
                networks("access.deny", 30_000) + lines(450, host -> "access { deny += " + network(host) + " }"),
                "too long to be added to in so many places");
    }

    @Test
    @TriesLimit("Includes")
    void depthOfIncludes() throws IOException {
        write("depth/1", "clock.min-sources = 1");
        for (int depth = 2; depth <= 80; depth++) {
            write("depth/" + depth, "include \"" + (depth - 1) + "\"");
        }
        server.accepts("include \"depth/8\"");
        server.refuses("include \"depth/80\"", "more than 8 deep");
    }

    @Test
    @TriesLimit("Files in a folder of drop-ins")
    void filesInAFolder() throws Exception {
        Path many = Files.createDirectory(folder.resolve("many"));
        Child.run(many, "sh", "-c", "seq -f %.0f.sources 49999 | xargs touch");
        write("many/last.sources", "server 127.0.0.77 burst");
        server.reload("source-dirs = many");
        server.process.awaitOutput("last.sources:1: left out: burst");
        server.reload("");
        // The listing ends at the first file over, so more would try only the file system.
        write("many/over.sources", "");
        server.reload("source-dirs = many");
        server.process.awaitOutput("limit of 50000 files");
    }

    @Test
    @TriesLimit("`sources`")
    void sources() throws Exception {
        IntFunction<String> entry = host -> "{ server = \"127.1." + host / 256 + "." + host % 256 + "\" }";
        server.accepts("sources = [" + lines(64, entry) + "]");
        server.refuses("sources = [" + lines(640, entry) + "]", "the limit is 64");
        write(
                "generated/a.sources",
                lines(
                        200_000,
                        host -> "server 127." + (1 + (host >> 16)) + "." + (host >> 8 & 255) + "." + (host & 255)));
        write("generated/1.sources", "server a" + " b".repeat(2_000_000));
        write("generated/0.sources", "allow\n".repeat(250_000));
        server.reload("source-dirs = generated");
        server.process.awaitOutput("a.sources:65: server: is past the limit of 64 sources");
    }

    @Test
    @TriesLimit("`listen`")
    void listeners() throws IOException {
        IntFunction<String> entry =
                host -> "\"127.0." + host / 256 + "." + host % 256 + ":" + LimitedServer.PORT + "\"";
        server.accepts("listen = [" + lines(32, entry) + "]");
        server.refuses("listen = [" + lines(320, entry) + "]", "listen: ", " 32");
    }

    @Test
    @TriesLimit("Members of a pool or manycast source")
    void members() throws IOException {
        server.accepts("sources = { pool = localhost, count = 16 }");
        server.refuses("sources = { pool = localhost, count = 160 }", "from 1 to 16");
    }

    @Test
    @TriesLimit("`broadcast`")
    void broadcasts() throws IOException {
        server.accepts("broadcast = [" + lines(16, group -> "\"239.1.1." + group + "\"") + "]");
        server.refuses(
                "broadcast = [" + lines(160, group -> "\"239.1.1." + group + "\"") + "]", "more than 16 entries");
    }

    @Test
    @TriesLimit("An imported TOML file")
    void tomlImports() throws Exception {
        String table = "[[source]]\nmode = 'server'\naddress = 'a.test'\n";
        String longest = table + "list = [" + "1,".repeat(65_000) + "]\n";
        try (Child full =
                GnomonProcess.start(folder, "import", write("ntp.toml", longest).toString())) {
            assertThat(full.awaitSuccess()).contains("a.test", "source.list");
        }
        try (Child over = GnomonProcess.start(
                folder, "import", write("ntp.toml", longest.repeat(10)).toString())) {
            over.awaitOutput("limit of 128 KiB");
        }
    }

    @Test
    @TriesLimit("An imported file with its includes")
    void imports() throws Exception {
        IntFunction<String> line = host -> host % 2 == 0
                ? "server h" + host + ".test iburst minpoll 4 maxpoll 9 prefer trust xleave"
                : "unknown" + host + " " + "a".repeat(80);
        try (Child full = GnomonProcess.start(
                folder, "import", write("chrony.conf", lines(50_000, line)).toString())) {
            assertThat(full.awaitSuccess()).contains("server = \"h128.test\"", "line 50000: ");
        }
        write("chrony.conf", "server a.test\n" + "include part\n".repeat(10));
        write("part", "allow 10/8\n".repeat(50_000));
        try (Child over = GnomonProcess.start(
                folder, "import", folder.resolve("chrony.conf").toString())) {
            assertThat(over.awaitSuccess()).contains("limit of 50000 directives", "These settings serve no one");
        }
    }

    private static String keys(int count) {
        return lines(count, id -> "%5d SHA256 HEX:%046x".formatted(id, id));
    }

    private static String networks(String setting, int count) {
        return setting + " = [" + lines(count, host -> network(host) + ",") + "]\n";
    }

    private static String network(int host) {
        return "\"10." + (host >> 16) + "." + (host >> 8 & 255) + "." + (host & 255) + "\"";
    }

    /** To both limits of a file, with one character that makes Java keep two bytes for each. */
    private static String padded(String text) {
        String lines =
                text + "#aaaaaaaaaaaaaa\n".repeat(249_999 - (int) text.lines().count());
        return lines + "#\u20ac" + "a".repeat(FILE_BYTES - lines.length() - 4);
    }

    /** As many as fit in a file. They differ in their signatures, since Java shares those that are equal. */
    private static String certificates(Path sample) throws IOException {
        String pem = Files.readString(sample);
        byte[] der = Base64.getMimeDecoder().decode(pem.replaceAll("-----.*-----", ""));
        return lines(FILE_BYTES / (pem.length() + 1), number -> {
            ByteBuffer.wrap(der).putInt(der.length - 4, number);
            return "-----BEGIN CERTIFICATE-----\n" + Base64.getEncoder().encodeToString(der)
                    + "\n-----END CERTIFICATE-----";
        });
    }

    private static String lines(int count, IntFunction<String> line) {
        return IntStream.rangeClosed(1, count).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private static Path write(String name, String text) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        return Files.writeString(folder.resolve(name), text);
    }
}
