package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlClient;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.admin.ControlRequest;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.text.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What the commands that use the control socket share: how they find it, and how they fail. */
final class ControlOptions {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    @Mixin
    ServerLocation location = new ServerLocation();

    @Option(
            names = "--socket",
            paramLabel = "FILE",
            description = "The server's control-socket. Default: from the settings.")
    @Nullable
    Path socket;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec spec;

    /** Prints the server's answer, and returns the exit status. */
    int run(ControlCommand command, String... arguments) throws InterruptedException {
        CommandLine terminal = requireNonNull(spec).commandLine();
        Answer answer;
        try {
            answer = ControlClient.ask(
                    socket != null ? socket : findSocket(command), ControlRequest.of(command, arguments), PATIENCE);
        } catch (IOException e) {
            throw new UserError(String.valueOf(e.getMessage()), e);
        }
        PrintWriter out = answer.isDone() ? terminal.getOut() : terminal.getErr();
        answer.text().lines().map(Table::printable).forEach(out::println);
        out.flush();
        return answer.isDone() ? 0 : 1;
    }

    /** The settings may be broken, or name a socket that no reload has made yet, so the running server is asked too. */
    private Path findSocket(ControlCommand command) throws InterruptedException {
        Path configured;
        try {
            configured = location.settings().get("control-socket").orNull(Value::path);
        } catch (UserError e) {
            // A reload could only find the same mistake.
            Optional<Path> inForce = command == ControlCommand.RELOAD ? Optional.empty() : socketInForce();
            return inForce.orElseThrow(
                    () -> new UserError("The server was not asked, and runs on as before: " + e.getMessage(), e));
        }
        if (configured != null && Files.exists(configured)) {
            return configured;
        }
        return socketInForce()
                .or(() -> Optional.ofNullable(configured))
                .orElseThrow(() -> new UserError(
                        "control-socket is not set, and gnomon %s needs it. Name the server's file with --config FILE; or add control-socket = \"/run/gnomon/control\" there, and send the server SIGHUP."
                                .formatted(requireNonNull(spec).name())));
    }

    /** A command that changes a server goes only to one that runs with the very file. */
    private Optional<Path> socketInForce() throws InterruptedException {
        return location.wantedFile() == null
                ? Optional.empty()
                : location.chooseTrusted(location.processes())
                        .map(process -> process.introduction().controlSocket())
                        .map(Path::of);
    }
}
