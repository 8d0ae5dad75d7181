import io.gnomon.server.cli.Gnomon;
import java.util.stream.IntStream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Prints what the command line accepts, a fact to a line. */
final class Commands {
    private static final int MOST_VALUES = 3;

    void main() {
        describe("gnomon", Gnomon.commandLine());
    }

    private static void describe(String name, CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        long least = spec.positionalParameters().stream()
                .mapToLong(each -> each.arity().min())
                .sum();
        long most = spec.positionalParameters().stream()
                .mapToLong(each -> each.arity().max())
                .sum();
        IntStream.rangeClosed(0, MOST_VALUES)
                .filter(count -> count >= least && count <= most)
                .forEach(count -> System.out.println(name + " takes " + count + " arguments"));
        if (spec.options().stream().noneMatch(OptionSpec::required)) {
            System.out.println(name + " needs no flag");
        }
        for (OptionSpec option : spec.options()) {
            for (String flag : option.names()) {
                IntStream.rangeClosed(
                                option.arity().min(), Math.min(option.arity().max(), MOST_VALUES))
                        .forEach(count -> System.out.println(name + " " + flag + " takes " + count + " values"));
                if (option.isMultiValue()) {
                    System.out.println(name + " " + flag + " may be repeated");
                }
            }
        }
        command.getSubcommands().forEach((word, subcommand) -> describe(name + " " + word, subcommand));
    }
}
