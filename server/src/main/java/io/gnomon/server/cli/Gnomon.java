package io.gnomon.server.cli;

import io.gnomon.server.LogFormat;
import io.gnomon.server.Version;
import io.gnomon.server.settings.UserError;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. Exit status 1 is a failure with its remedy, and 2 a mistake on the command line. */
@Command(
        name = "gnomon",
        description = "An NTP server that never hands out wrong time as right.",
        mixinStandardHelpOptions = true,
        versionProvider = Gnomon.class,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {
            ServeCommand.class,
            QueryCommand.class,
            CompareCommand.class,
            CheckCommand.class,
            StatusCommand.class,
            SourcesCommand.class,
            ClientsCommand.class,
            WaitCommand.class,
            ReloadCommand.class,
            StepCommand.class,
            SettimeCommand.class,
            RetryCommand.class,
            DrainCommand.class,
            BlockCommand.class,
            UnblockCommand.class,
            ReportCommand.class,
            GnssCommand.class,
            ImportCommand.class,
            HelpCommand.class
        })
public final class Gnomon implements CommandLine.IVersionProvider {

    public static void main(String[] arguments) {
        // As jvm.options does, for a plain java -jar. Java reads this once, at its first use of an address.
        System.getProperties().putIfAbsent("java.net.preferIPv6Addresses", "system");
        System.exit(commandLine().execute(arguments));
    }

    public static CommandLine commandLine() {
        CommandLine gnomon = new CommandLine(new Gnomon());
        CommandLine.IParameterExceptionHandler showUsage = gnomon.getParameterExceptionHandler();
        return gnomon.setExpandAtFiles(false)
                .setOut(StandardStreams.out())
                .setErr(StandardStreams.err())
                .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                .setParameterExceptionHandler((mistake, arguments) -> {
                    Optional<String> advice = mistake instanceof CommandLine.UnmatchedArgumentException
                            ? CommandAdvice.forArguments(List.of(arguments))
                            : Optional.empty();
                    if (advice.isEmpty()) {
                        return showUsage.handleParseException(mistake, arguments);
                    }
                    mistake.getCommandLine().getErr().println("gnomon: " + advice.get());
                    return CommandLine.ExitCode.USAGE;
                })
                .setExecutionExceptionHandler((thrown, command, _) -> {
                    if (thrown instanceof UserError) {
                        command.getErr().println(LogFormat.failure(String.valueOf(thrown.getMessage())));
                        return 1;
                    }
                    throw thrown;
                });
    }

    @Override
    public String[] getVersion() {
        return new String[] {"gnomon " + Version.current()};
    }
}
