package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Settings, as a file and, where the text is one assignment, as a flag or a variable. */
public final class SettingsFuzzer {
    private static final Path FOLDER = ConfigurationFolder.create();
    private static final List<String> NAMES = SettingsLayers.names();
    private static final Pattern ASSIGNMENT = Pattern.compile("(?s)(\\S+) = (.*)");

    private static final String[] SEEDS = {
        "listen = [\"127.0.0.1:123\", { address = \"[::1]:124\", smear = true, manycast = [\"ff05::101%lo\"] }]",
        "sources = [{ server = \"a.example:123\", min-poll = 4, offset = 1.5 ms }, { pool = b.example, count = 3, nts = true }]",
        "sources = [{ gnss = /dev/ttyS0, pps = dcd, edge = clear, baud = 9600, serial-delay = 120 ms, reference-id = GNSS }]",
        "sources = [{ shm = 0, accuracy = 1 ms }, { sock = a.sock }, { phc = /dev/ptp0, timescale = tai }, { pps = /dev/pps0 }]",
        "keys-file = keys\ntrusted-keys = [1, 2]\nsources = [{ peer = a.example, key = 1 }, { manycast = \"239.1.1.1\", key = 2 }]",
        "keys-file = keys\naccept-peers { keys = [1], limit = 2 }\naccept-broadcasts.keys = [2]\nmulticast-groups = [\"224.0.1.1\"]",
        "broadcast = [{ address = \"224.0.1.1:123%lo\", poll = 6, ttl = 2 }]",
        "nts { certificate = chain.pem, private-key = key.pem, ntp-server = a.example, listen = [4460], secret-file = secret, rotation = 1 d }",
        "nts { trust = [system, chain.pem], timeout = 5 s, tolerate-clock = behind }",
        "clock { discipline = rfc5905, max-step = 1e3 s, max-slew-ppm = 50.5, leap-file = leap, orphan-stratum = 9 }",
        "access { allow = [\"10.0.0.0/8\"], deny = ${access.allow} [\"::1\"], kiss = deny }\ninclude \"more.conf\"",
        "include required(file(\"more.conf\"))\nrate-limit { per-second = 0.5, exempt += \"::/0\" }\nworkers = ${?rate-limit.burst}",
        "http { listen = \":10123\", host-names = [a.example], show-clients = yes }",
        "include \"*.conf\"\nsources += [{ server = a.example, from = 192.0.2.7 }, { gpsd = localhost, stratum = 1 }]\nsources = []",
        "source-dirs = [conf.d]\naudit { dir = audit, keep = 1 d }\nntpq.allow = [\"::1\"]\ncontrol-socket = control",
        "chronyc { listen = [\"[::1]:323\", \"/run/chronyd.sock\"], allow = [\"192.0.2.0/24\"] }",
        "receive-buffer = 2 MiB",
        "access.allow = 10.0.0.0/8, ::1",
        "state-dir = state",
    };

    private SettingsFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        List<byte[]> seeds = new ArrayList<>(Harness.utf8(SEEDS));
        seeds.add("\uFEFFworkers = 2\r\n".getBytes(StandardCharsets.UTF_16LE));
        Harness.start(seeds);
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        Path file = Files.write(FOLDER.resolve("gnomon.conf"), input);
        read(() -> new SettingsLayers(file, Map.of(), List.of()));
        Matcher assignment = ASSIGNMENT.matcher(TextFile.decode(input));
        if (assignment.matches() && NAMES.contains(assignment.group(1))) {
            var flag = new SettingsLayers.Assignment("--set", assignment.group(1), assignment.group(2));
            read(() -> new SettingsLayers(null, Map.of(), List.of(flag)));
        }
    }

    private static void read(Supplier<SettingsLayers> layers) {
        try {
            check(
                    CheckedSettings.load(layers.get()).settings().sourceCount() <= 64,
                    "the sources are within their limit");
        } catch (UserError e) {
            String message = String.valueOf(e.getMessage());
            check(message.contains(": ") && !message.startsWith("null"), "a refusal says where the mistake is");
        }
    }
}
