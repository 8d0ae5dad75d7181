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
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code gnomon query}. */
@Command(
        name = "query",
        description =
                "Asks any NTP server for the time, and shows its whole reply. Exits with 1 unless the reply is fit to use.")
final class QueryCommand implements Callable<Integer> {
    private static final double MAX_TIMEOUT_SECONDS = 3600;

    @Spec
    private @Nullable CommandSpec spec;

    @Parameters(paramLabel = "HOST[:PORT]", description = "The server. The port is 123, or 4460 with --nts.")
    private String server = "";

    @Option(names = "--json", description = "Prints JSON.")
    private boolean json;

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

    @Override
    public Integer call() throws InterruptedException {
        CommandLine command = requireNonNull(spec).commandLine();
        HostPort target = checkedTarget(command);
        SymmetricKey key = keyOptions.load();
        try (ControlLoop control = ControlLoop.start(Transport.best());
                NtsKeClient client = nts ? NtsKeClient.standalone(trust) : null) {
            Duration timeout = Duration.ofNanos(Units.secondsToNanos(timeoutSeconds));
            Query query = key == null ? new Query(control, timeout, client) : Query.withKey(control, timeout, key);
            Query.Result result = query.ask(target, ipv4 ? AddressFamily.IPV4 : ipv6 ? AddressFamily.IPV6 : null);
            command.getOut().println(json ? QueryReport.json(result) : QueryReport.text(result));
            command.getOut().flush();
            return result.faults().isEmpty() ? 0 : 1;
        } catch (IOException e) {
            throw new UserError(String.valueOf(e.getMessage()), e);
        }
    }

    private HostPort checkedTarget(CommandLine command) {
        if (trust != null && !nts) {
            throw new CommandLine.ParameterException(command, "--trust has no effect without --nts");
        }
        if (ipv4 && ipv6) {
            throw new CommandLine.ParameterException(command, "-4 cannot be used with -6; leave both out to try both");
        }
        Long keyId = keyOptions.id;
        if (keyId == null && (keyOptions.keysFile != null || keyOptions.settingsFile != null)) {
            throw new CommandLine.ParameterException(command, "--keys-file and --config have no effect without --key");
        }
        if (keyId != null && nts) {
            throw new CommandLine.ParameterException(command, "--key cannot be used with --nts; choose one");
        }
        if (keyId != null && (keyId < 1 || keyId > QueryKeyOptions.MAX_KEY_ID)) {
            throw new CommandLine.ParameterException(command, "--key must be from 1 to " + QueryKeyOptions.MAX_KEY_ID);
        }
        if (Double.isNaN(timeoutSeconds) || timeoutSeconds <= 0 || timeoutSeconds > MAX_TIMEOUT_SECONDS) {
            throw new CommandLine.ParameterException(command, "--timeout must be above 0 and at most 3600 seconds");
        }
        try {
            return HostPort.parse(server, nts ? KeMessage.DEFAULT_PORT : Header.NTP_PORT);
        } catch (IllegalArgumentException e) {
            throw new CommandLine.ParameterException(command, e.getMessage(), e);
        }
    }
}
