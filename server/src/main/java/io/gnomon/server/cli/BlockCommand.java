package io.gnomon.server.cli;

import io.gnomon.core.serve.Network;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.settings.UserError;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon block}. */
@Command(name = "block", description = "Make the running server deny a network for a while, or list the blocks.")
final class BlockCommand implements Callable<Integer> {
    @Mixin
    ControlOptions options = new ControlOptions();

    @Parameters(
            arity = "0..1",
            paramLabel = "NETWORK",
            converter = NetworkArgument.class,
            description = NetworkArgument.HELP)
    @Nullable
    Network network;

    @Option(
            names = "--for",
            paramLabel = "DURATION",
            converter = DurationFlag.class,
            description = "How long, such as 30m or 7d. Default: 1d.")
    @Nullable
    Duration duration;

    @Override
    public Integer call() throws InterruptedException {
        if (network == null && duration != null) {
            throw new UserError("--for needs a network to block. Without either, the blocks are listed.");
        }
        long seconds = Objects.requireNonNullElse(duration, Duration.ofDays(1)).toSeconds();
        return network == null
                ? options.run(ControlCommand.BLOCKS)
                : options.run(ControlCommand.BLOCK, network.toString(), Long.toString(seconds));
    }
}
