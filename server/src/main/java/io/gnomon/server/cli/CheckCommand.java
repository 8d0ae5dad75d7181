package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Printable;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code gnomon check}. Warnings leave its exit status at 0, since the server would start. */
@Command(
        name = "check",
        description = "Check the settings and the files that they name, and warn of any that cannot work.")
final class CheckCommand implements Callable<Integer> {
    @Spec
    @Nullable
    CommandSpec spec;

    @Mixin
    SettingsFlags flags = new SettingsFlags();

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE",
            description = "The settings file. Default: $GNOMON_CONFIG, or else /etc/gnomon/gnomon.conf.")
    @Nullable
    Path file;

    @Override
    public Integer call() {
        CommandLine command = requireNonNull(spec).commandLine();
        SettingsLayers layers = layers(command);
        CheckedSettings checked = CheckedSettings.load(layers);
        checked.settings().clock().reviewLeapFile(Instant.now());
        List<String> warnings = Stream.concat(checked.warnings().stream(), checked.warningsOnOpening().stream())
                .toList();
        PrintWriter errors = command.getErr();
        warnings.forEach(warning -> errors.println("Warning: " + Printable.line(warning)));
        errors.flush();
        String verdict = switch (warnings.size()) {
            case 0 -> "valid";
            case 1 -> "valid, with 1 warning";
            default -> "valid, with " + warnings.size() + " warnings";
        };
        command.getOut().println("The settings are " + verdict + ": " + ServeCommand.summary(checked.settings()) + ".");
        if (file == null && flags.file == null && layers.file() != null) {
            command.getOut().println("They were read from " + layers.file() + ".");
        }
        if (checked.settings().upstreams().hasNtsSource()) {
            String authorities = checked.settings().auth().describeAuthorities();
            command.getOut().println("The authorities for NTS sources are " + Printable.line(authorities) + ".");
        }
        command.getOut().flush();
        return 0;
    }

    private SettingsLayers layers(CommandLine command) {
        if (file != null && flags.file != null && !file.equals(flags.file)) {
            throw new CommandLine.ParameterException(command, "Name one file, either as an argument or with --config");
        }
        if (file != null) {
            flags.file = file;
        }
        // Flags or variables without a file are all that serve would be given, so they are checked alone.
        SettingsLayers given = flags.layers();
        SettingsLayers layers = given.isEmpty() ? given.orServiceFile() : given;
        if (layers.isEmpty()) {
            throw new UserError(
                    "There is nothing to check: /etc/gnomon/gnomon.conf does not exist. Name a file: gnomon check FILE");
        }
        return layers;
    }
}
