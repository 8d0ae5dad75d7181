package io.gnomon.packaging;

import io.gnomon.server.Version;
import io.gnomon.server.cli.Gnomon;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes the man page and the shell completion, so that neither can fall behind the commands. */
public final class CommandDocuments {
    private CommandDocuments() {}

    /** Takes the man page's template, the man page to write and the completion to write. */
    public static void main(String[] arguments) throws IOException {
        CommandLine gnomon = Gnomon.commandLine();
        String sections =
                leaves(gnomon.getCommandSpec()).map(CommandDocuments::section).collect(Collectors.joining());
        Files.writeString(
                Path.of(arguments[1]),
                Files.readString(Path.of(arguments[0]))
                        .replace("@VERSION@", Version.current())
                        .replace("@COMMANDS@\n", sections));
        Files.writeString(Path.of(arguments[2]), withoutInterpreter(AutoComplete.bash("gnomon", gnomon)));
    }

    /** A completion is sourced, never run. */
    private static String withoutInterpreter(String script) {
        return script.replaceFirst("^#!.*\n", "");
    }

    private static Stream<CommandSpec> leaves(CommandSpec command) {
        return command.subcommands().isEmpty()
                ? Stream.of(command)
                : command.subcommands().values().stream().flatMap(inner -> leaves(inner.getCommandSpec()));
    }

    private static String section(CommandSpec command) {
        StringBuilder roff = new StringBuilder(".SS \"" + command.qualifiedName());
        command.positionalParameters().forEach(parameter -> roff.append(' ').append(synopsis(parameter)));
        roff.append("\"\n").append(text(command.usageMessage().description()));
        Stream.concat(command.positionalParameters().stream(), command.options().stream())
                .filter(argument -> !argument.hidden() && !isHelp(argument))
                .forEach(argument -> roff.append(".TP\n")
                        .append(heading(argument).replace("-", "\\-"))
                        .append('\n')
                        .append(text(argument.description())));
        command.usageMessage()
                .exitCodeList()
                .forEach((status, meaning) -> roff.append(".TP\nExit status ")
                        .append(status)
                        .append('\n')
                        .append(text(meaning)));
        return roff.toString();
    }

    private static String synopsis(ArgSpec parameter) {
        String label = parameter.arity().min() == 0 ? "[" + parameter.paramLabel() + "]" : parameter.paramLabel();
        return parameter.isMultiValue() ? label + "..." : label;
    }

    private static boolean isHelp(ArgSpec argument) {
        return argument instanceof OptionSpec option && (option.usageHelp() || option.versionHelp());
    }

    private static String heading(ArgSpec argument) {
        String label = "\\fI" + argument.paramLabel() + "\\fR";
        if (!(argument instanceof OptionSpec option)) {
            return label;
        }
        String names = "\\fB" + String.join(", ", option.names()) + "\\fR";
        if (option.arity().max() == 0) {
            return names;
        }
        return names + (option.arity().min() == 0 ? " [" + label + "]" : " " + label);
    }

    /** The leading escape keeps a full stop or an apostrophe from being read as a request. */
    private static String text(String... lines) {
        String joined = String.join(" ", lines).replace("%n", " ").replace('\n', ' ');
        return "\\&" + joined.replace("\\", "\\e").replace("-", "\\-") + "\n";
    }
}
