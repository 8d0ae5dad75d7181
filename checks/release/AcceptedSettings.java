import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import io.gnomon.server.LogFormat;
import io.gnomon.server.Settings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.SettingsLayers.Assignment;
import io.gnomon.server.settings.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Prints each setting's default and variable, and which of many values each setting and each key of an entry accepts.
 * Nothing is run, so no address is ever contacted.
 */
final class AcceptedSettings {
    private static final List<String> VALUES = words("""
            -5 -4 -1 0 0.001 0.01 0.5 1 2 4 8 14 15 16 17 32 60 64 100 255 256 1024 9600 10000 65535 100000 115200 1000000
            10ns 1us 135ms 2s 5m 1h 1d 365d 64KiB 2MiB 256MiB true false yes off
            auto nio none deny rstr adaptive rfc5905 chrony ntpd behind any system error warn info debug
            assert clear dcd utc tai GNSS /absent/tty localhost ntp.example.org ntp.example.org:1123
            1123 *:1123 0.0.0.0 192.0.2.1 192.000.002.001 192.0.2.255:1123 192.0.2.0/24 :: [::]:123 2001:db8::1
            [2001:db8::1] [2001:db8::1]:1123 2001:db8::/32 ::ffff:192.0.2.1 fe80::1%1 239.1.1.1 239.1.1.1%eth0
            ff05::101 [ff05::101%eth0]""");

    private static final List<String> ENTRY_KEYS = words("""
            min-poll max-poll prefer no-select require offset nts key burst interleaved count max-ttl reference-id
            pps edge baud serial-delay accuracy timescale address smear require-authentication manycast poll ttl
            server pool peer broadcast gnss shm sock phc""");

    /** A valid entry of each kind, by the list that holds it. */
    private static final Map<String, List<String>> ENTRIES = Map.of(
            "sources",
            List.of(
                    "server = a.example",
                    "pool = a.example",
                    "peer = a.example",
                    "broadcast = a.example",
                    "manycast = \"239.1.1.1\", key = 1",
                    "gnss = /absent/tty, pps = /absent/pps",
                    "pps = /absent/pps",
                    "shm = 0",
                    "sock = /absent/a.sock",
                    "phc = /absent/ptp"),
            "listen",
            List.of("address = \"0.0.0.0:123\""),
            "broadcast",
            List.of("address = \"239.1.1.1\""));

    /** @param arguments a key file that holds key 1, and a folder of whole settings files */
    void main(String[] arguments) throws Exception {
        LogFormat.setLevel("error");
        Config defaults = ConfigFactory.parseResources("reference.conf");
        for (String name : SettingsLayers.names()) {
            String fallback =
                    defaults.getIsNull(name) ? "null" : defaults.getValue(name).render(ConfigRenderOptions.concise());
            System.out.println(name + " defaults to " + fallback);
            variable("GNOMON_" + name.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_"), name);
            Stream.concat(VALUES.stream(), Stream.of("null", "[]")).forEach(value -> offer(name, value, arguments[0]));
        }
        variable("GNOMON_SERVERS", "sources");
        variable("GNOMON_POOLS", "sources");
        ENTRIES.forEach((list, entries) -> entries.forEach(entry -> offerKeys(list, entry, arguments[0])));
        try (Stream<Path> files = Files.list(Path.of(arguments[1]))) {
            files.filter(file -> refusal(new SettingsLayers(null, Map.of("GNOMON_CONFIG", file.toString()), List.of()))
                            .isEmpty())
                    .forEach(file -> System.out.println("the example " + file.getFileName() + " is valid"));
        }
    }

    private static void offerKeys(String list, String entry, String keyFile) {
        for (String key : ENTRY_KEYS) {
            for (String value : VALUES) {
                // The release takes a group with an interface for one server's address, which can never answer.
                if (value.startsWith("[ff05:") && key.matches("server|pool|peer|broadcast")) {
                    continue;
                }
                String setting = "[{ " + entry + ", " + key + " = " + ConfigUtil.quoteString(value) + " }]";
                if (offer(list, setting, keyFile).matches(".*(no such setting|entry of its own).*")) {
                    break;
                }
            }
        }
    }

    /** Returns the reason for a refusal, or nothing. */
    private static String offer(String name, String value, String keyFile) {
        Assignment setting = new Assignment("--set", name, value);
        List<Assignment> flags = name.endsWith(".keys") || value.contains("key =")
                ? List.of(new Assignment("--set", "keys-file", keyFile), setting)
                : List.of(setting);
        String refusal = refusal(new SettingsLayers(null, Map.of(), flags));
        if (refusal.isEmpty()) {
            System.out.println(name + " accepts " + value);
        }
        return refusal;
    }

    private static void variable(String variable, String name) {
        if (new SettingsLayers(null, Map.of(variable, "1"), List.of())
                .load()
                .get(name)
                .isExplicit()) {
            System.out.println(variable + " sets " + name);
        }
    }

    private static String refusal(SettingsLayers layers) {
        try {
            Settings.read(layers.load());
            return "";
        } catch (UserError e) {
            return e.getMessage();
        }
    }

    private static List<String> words(String text) {
        return List.of(text.split("\\s+"));
    }
}
