package io.gnomon.server.cli;

import io.gnomon.server.admin.ControlCommand;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code gnomon drain}. */
@Command(
        name = "drain",
        description = "Make the running server unready, so that its clients are sent elsewhere. It goes on answering.")
final class DrainCommand implements Callable<Integer> {
    @Mixin
    ControlOptions options = new ControlOptions();

    @Option(names = "--undo", description = "End the drain.")
    boolean undo;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(undo ? ControlCommand.UNDRAIN : ControlCommand.DRAIN);
    }
}
