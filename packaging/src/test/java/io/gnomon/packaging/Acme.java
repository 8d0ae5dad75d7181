package io.gnomon.packaging;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Real certbot, and pebble as its authority, which fetches each challenge from port 80 as Let's Encrypt would. */
final class Acme implements AutoCloseable {
    /** The one name that needs no name server. */
    static final String NAME = "localhost";

    private static final String SETTINGS = """
            {"pebble": {"listenAddress": "127.0.0.1:14000", "managementListenAddress": "127.0.0.1:15000",
              "certificate": "tls.crt", "privateKey": "tls.key", "httpPort": 80, "tlsPort": 443}}
            """;

    private final Path folder;
    private final Child pebble;

    Acme(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        Certificates.selfSign(folder);
        Files.writeString(folder.resolve("pebble.json"), SETTINGS);
        pebble = Child.start(
                folder,
                List.of(Prerequisites.peer("usr/bin/pebble").toString(), "-config", "pebble.json"),
                Map.of("PEBBLE_VA_NOSLEEP", "1", "PEBBLE_WFE_NONCEREJECT", "0"));
    }

    void issue(String deployHook) throws IOException, InterruptedException {
        pebble.awaitOutput("ACME directory available");
        certbot(
                "certonly",
                "--standalone",
                "--agree-tos",
                "--register-unsafely-without-email",
                "--domain",
                NAME,
                "--deploy-hook",
                deployHook);
    }

    /** With the hook that certbot has remembered. */
    void renew() throws IOException, InterruptedException {
        certbot("renew", "--force-renewal", "--no-random-sleep-on-renew");
    }

    /** The latest, from certbot's own tree. */
    String certificate() throws IOException {
        return Files.readString(folder.resolve("live/" + NAME + "/cert.pem")).strip();
    }

    /** The authority's own certificate, which pebble makes anew at each start. */
    Path root() throws IOException, InterruptedException {
        String fetch = """
                import ssl, urllib.request
                trust = ssl.create_default_context(cafile="tls.crt")
                direct = urllib.request.build_opener(
                    urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust))
                print(direct.open("https://localhost:15000/roots/0").read().decode())
                """;
        return Files.writeString(
                folder.resolve("root.pem"),
                Child.run(folder, Prerequisites.program("python3").toString(), "-c", fetch));
    }

    private void certbot(String... arguments) throws IOException, InterruptedException {
        List<String> command =
                new ArrayList<>(List.of(Prerequisites.program("certbot").toString()));
        command.addAll(List.of(arguments));
        command.addAll(List.of("--non-interactive", "--server=https://localhost:14000/dir"));
        List.of("config", "work", "logs").forEach(kind -> command.add("--" + kind + "-dir=" + folder));
        try (Child certbot =
                Child.start(folder, command, Map.of("REQUESTS_CA_BUNDLE", folder + "/tls.crt", "no_proxy", "*"))) {
            certbot.awaitSuccess();
        }
    }

    @Override
    public void close() {
        pebble.close();
    }
}
