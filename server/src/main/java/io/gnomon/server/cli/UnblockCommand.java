package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.serve.Network;
import io.gnomon.server.admin.ControlCommand;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code gnomon unblock}. */
@Command(name = "unblock", description = "End a block of the running server.")
final class UnblockCommand implements Callable<Integer> {
    @Mixin
    ControlOptions options = new ControlOptions();

    @Parameters(paramLabel = "NETWORK", converter = NetworkArgument.class, description = NetworkArgument.HELP)
    @Nullable
    Network network;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(ControlCommand.UNBLOCK, requireNonNull(network).toString());
    }
}
