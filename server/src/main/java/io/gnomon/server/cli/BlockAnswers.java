package io.gnomon.server.cli;

import io.gnomon.core.serve.Network;
import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.admin.ControlRequest;
import io.gnomon.server.block.Blocks;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;

/** The server's side of {@code gnomon block} and {@code gnomon unblock}. */
final class BlockAnswers {
    private BlockAnswers() {}

    static Answer to(ControlRequest request, Blocks blocks) {
        if (request.command() == ControlCommand.BLOCKS) {
            return Answer.done(list(blocks));
        }
        try {
            Network network = Network.parse(request.arguments().getFirst());
            if (request.command() == ControlCommand.UNBLOCK) {
                blocks.remove(network);
                return Answer.done("Unblocked " + network + ".\n" + caveat(blocks));
            }
            Instant until = blocks.add(
                    network,
                    Duration.ofSeconds(Integer.parseInt(request.arguments().getLast())));
            return Answer.done("Blocked " + network + " until " + until + ".\n" + caveat(blocks));
        } catch (UserError | IllegalArgumentException e) {
            return Answer.failed("Nothing was changed: " + e.getMessage() + "\n");
        }
    }

    private static String caveat(Blocks blocks) {
        return blocks.whyNotStored().map(reason -> "Warning: " + reason + "\n").orElse("");
    }

    private static String list(Blocks blocks) {
        Map<Network, Instant> all = blocks.inForce();
        Table table = new Table("<<>").row("NETWORK", "UNTIL", "LEFT");
        all.forEach((network, until) -> table.row(network.toString(), until.toString(), Figures.duration((double)
                blocks.left(until).toSeconds())));
        return all.isEmpty() ? "No network is blocked.\n" : table.toString();
    }
}
