package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Units;
import io.gnomon.core.keys.SymmetricKey;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.upstream.AddressFamily;
import io.gnomon.core.wire.Header;
import io.gnomon.server.auth.NtsKeClient;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.upstream.Query;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What {@code gnomon query} and {@code gnomon compare} share: how a server is asked. */
final class QueryOptions {
    private static final double MAX_TIMEOUT_SECONDS = 3600;

    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec spec;

    @Option(names = "--json", description = "Prints JSON.")
    boolean json;

    @Option(names = "--nts", description = "Uses Network Time Security; the address is then that of NTS-KE.")
    private boolean nts;

    @Option(
            names = "--trust",
            paramLabel = "FILE",
            description = "With --nts: the PEM certificates to trust, instead of the system's.")
    private @Nullable Path trust;

    @Option(names = "-4", description = "Uses only the name's IPv4 addresses.")
    private boolean ipv4;

    @Option(names = "-6", description = "Uses only the name's IPv6 addresses.")
    private boolean ipv6;

    @Mixin
    QueryKeyOptions keyOptions = new QueryKeyOptions();

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "How long to wait for an address to reply; 5 by default.")
    private double timeoutSeconds = 5;

    interface Asking<T> {
        /** @param family null for both */
        T with(Query query, @Nullable AddressFamily family) throws IOException, InterruptedException;
    }

    <T> T ask(Asking<T> asking) throws InterruptedException {
        check();
        SymmetricKey key = keyOptions.load();
        try (ControlLoop control = ControlLoop.start(Transport.best());
                NtsKeClient client = nts ? NtsKeClient.standalone(trust) : null) {
            Duration timeout = Duration.ofNanos(Units.secondsToNanos(timeoutSeconds));
            Query query = key == null ? new Query(control, timeout, client) : Query.withKey(control, timeout, key);
            return asking.with(query, ipv4 ? AddressFamily.IPV4 : ipv6 ? AddressFamily.IPV6 : null);
        } catch (IOException e) {
            throw new UserError(String.valueOf(e.getMessage()), e);
        }
    }

    HostPort target(String server) {
        try {
            return HostPort.parse(server, nts ? KeMessage.DEFAULT_PORT : Header.NTP_PORT);
        } catch (IllegalArgumentException e) {
            throw new CommandLine.ParameterException(requireNonNull(spec).commandLine(), e.getMessage(), e);
        }
    }

    void print(String report) {
        CommandLine command = requireNonNull(spec).commandLine();
        command.getOut().println(report);
        command.getOut().flush();
    }

    /** Throws for a mistake on the command line. */
    void refuseIf(boolean isWrong, String message) {
        if (isWrong) {
            throw new CommandLine.ParameterException(requireNonNull(spec).commandLine(), message);
        }
    }

    private void check() {
        Long keyId = keyOptions.id;
        refuseIf(trust != null && !nts, "--trust has no effect without --nts");
        refuseIf(ipv4 && ipv6, "-4 cannot be used with -6; leave both out to try both");
        refuseIf(
                keyId == null && (keyOptions.keysFile != null || keyOptions.settingsFile != null),
                "--keys-file and --config have no effect without --key");
        refuseIf(keyId != null && nts, "--key cannot be used with --nts; choose one");
        refuseIf(
                keyId != null && (keyId < 1 || keyId > QueryKeyOptions.MAX_KEY_ID),
                "--key must be from 1 to " + QueryKeyOptions.MAX_KEY_ID);
        refuseIf(
                Double.isNaN(timeoutSeconds) || timeoutSeconds <= 0 || timeoutSeconds > MAX_TIMEOUT_SECONDS,
                "--timeout must be above 0 and at most 3600 seconds");
    }
}
