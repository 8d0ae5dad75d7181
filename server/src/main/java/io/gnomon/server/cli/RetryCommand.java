package io.gnomon.server.cli;

import io.gnomon.server.admin.ControlCommand;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code gnomon retry}. */
@Command(
        name = "retry",
        description = "Make the running server look its sources' names up again, and try the failing ones now.")
final class RetryCommand implements Callable<Integer> {
    @Mixin
    ControlOptions options = new ControlOptions();

    @Override
    public Integer call() throws InterruptedException {
        return options.run(ControlCommand.RETRY);
    }
}
