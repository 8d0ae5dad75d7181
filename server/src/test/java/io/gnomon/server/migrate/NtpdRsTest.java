package io.gnomon.server.migrate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NtpdRsTest {
    private static final String IPV4 = "[[server]]; listen = '0.0.0.0:123'; ";

    @TempDir
    Path folder;

    private Imported imported(String lines) throws IOException {
        return Imported.of(folder, "ntp.toml", lines.replace("; ", "\n"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            [[source]]; mode = 'server'; address = 'a:1123' | sources = [{ server = "a:1123", min-poll = 4, max-poll = 10 }], listen = [], access.allow = [], clock.min-sources = 3
            [source-defaults]; poll-interval-limits = { min = 5, max = 8 }; [[source]]; mode = 'nts-pool'; address = 'a'; count = 20; poll-interval-limits.max = 6 | sources = [{ pool = a, count = 16, min-poll = 5, max-poll = 6, nts = true }]
            [[source]]; mode = 'sock'; path = '/run/a'; precision = 1e-3; [[source]]; mode = 'pps'; path = '/dev/pps0'; period = 1.0; [[source]]; mode = 'pps'; path = '/dev/pps1'; period = 0.1 | sources = [{ sock = /run/a }, { pps = /dev/pps0 }]
            [synchronization]; minimum-agreeing-sources = 1; local-stratum = 9; single-step-panic-threshold = 'inf' | clock { min-sources = 1, max-step = null }, local-stratum = 9
            [synchronization]; single-step-panic-threshold = { forward = 'inf', backward = 1.5 } | clock.max-step = 1.5
            [observability]; log-level = 'trace'                    | log-level = debug
            [[server]]; listen = '[::]:123'                         | listen = ["[::]:123", "0.0.0.0:123"], access.allow = ["0.0.0.0/0", "::/0"], rate-limit.enabled = false
            [[server]]; listen = '[::1]:123'; require-nts = 'deny'  | listen = [{ address = "[::1]:123", require-authentication = true }]
            [[server]]; listen = '[::1]:123'; rate-limiting-cache-size = 9; rate-limiting-cutoff-ms = 2000 | rate-limit { per-second = 0.5, burst = 1, kiss = false }
            [[server]]; listen = '[::1]:123'; [server.denylist]; filter = ['::2/128']; action = 'deny' | access { deny = ["::2/128"], kiss = deny }
            """)
    void tablesAreCarriedOver(String lines, String expected) throws IOException {
        imported(lines).assertHas(expected);
    }

    @Test
    void aPathThatWasNotUtf8IsNotCarriedOver() throws IOException {
        imported("[[source]]; mode = 'sock'; path = '/run/z\uFFFDrich'; [[source]]; mode = 'pps'; path = '/dev/pps0'")
                .assertHas("sources = [{ pps = /dev/pps0 }]");
    }

    @Test
    void underRandomListsJustThoseAreServedWhomEveryServerAdmits() throws IOException {
        SplittableRandom random = new SplittableRandom(3);
        Set<Boolean> verdicts = new HashSet<>();
        for (int round = 0; round < 30; round++) {
            BitSet admitted = new BitSet();
            admitted.set(0, 256);
            StringBuilder text = new StringBuilder();
            for (int port = 1; port <= 1 + round % 3; port++) {
                BitSet allowed = new BitSet();
                BitSet denied = new BitSet();
                text.append("[[server]]; listen = '0.0.0.0:%d'; allowlist.filter = [%s]; denylist.filter = [%s]; "
                        .formatted(port, networks(random, 4, allowed), networks(random, 1, denied)));
                admitted.and(allowed);
                admitted.andNot(denied);
            }
            Imported imported = imported(text.toString());
            for (int host = 0; host < 256; host += 8) {
                assertThat(imported.serves("10.0.0." + host))
                        .as("%d under %s", host, text)
                        .isEqualTo(admitted.get(host));
                verdicts.add(admitted.get(host));
            }
        }
        assertThat(verdicts).hasSize(2);
    }

    private static String networks(SplittableRandom random, int count, BitSet hosts) {
        List<String> networks = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            int bits = random.nextInt(3, 8);
            int first = random.nextInt(256) >> bits << bits;
            hosts.set(first, first + (1 << bits));
            networks.add("'10.0.0.%d/%d'".formatted(first, 32 - bits));
        }
        return String.join(", ", networks);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "denylist.filter = ['host.example']",
                "denylist = ['10.0.0.0/8']",
                "allowlist.action = 'deny'",
                "allow-list.filter = ['10.0.0.0/8']",
                "accept-ntp-versions = [5]",
                "[[server]]; listen = 'localhost:124'",
                "[[server]]; listen = '127.0.0.1:123'"
            })
    void aGuardThatCannotBeCarriedOverClosesTheServer(String lines) throws IOException {
        Imported imported = imported(IPV4 + lines);
        imported.assertHas("access.allow = []");
        assertThat(imported.text()).contains("NO ONE IS SERVED");
    }

    @Test
    void oneSourcesAuthorityNeverVouchesForAnother() throws IOException {
        Imported imported = imported("[[source]]; mode = 'nts'; address = 'a'; certificate-authority = 'own.pem';"
                + " [[source]]; mode = 'nts'; address = 'b'");
        assertThat(imported.settings().hasPath("nts.trust")).isFalse();
        assertThat(imported.text()).contains("line 1: [[source]] a", "certificate-authority is left out");
    }

    @Test
    void keysThatAreLostAreNamedButNoSecret() throws IOException {
        assertThat(imported(IPV4 + "[keyset]; token = 'sesame'; stale-key-count = 3")
                        .text())
                .contains("line 4: keyset.token", "line 5: keyset.stale-key-count")
                .doesNotContain("sesame");
    }

    @Test
    void whatIsNotTomlIsRefused() {
        assertThatThrownBy(() -> imported(IPV4 + "require-nts = yes"))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("ntp.toml:3: is not TOML");
        assertThatThrownBy(() -> imported("a = " + "[".repeat(100_000))).isInstanceOf(UserError.class);
        assertThatThrownBy(() -> imported(IPV4.repeat(5000)))
                .isInstanceOf(UserError.class)
                .hasMessageContaining("limit of 128 KiB");
    }
}
