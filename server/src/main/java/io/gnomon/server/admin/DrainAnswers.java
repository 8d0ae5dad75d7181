package io.gnomon.server.admin;

import static java.util.Objects.requireNonNullElse;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.server.supervise.Drain;

/** Carries out {@code gnomon drain}, and says what follows from it. */
@Internal
public final class DrainAnswers {
    private DrainAnswers() {}

    public static Answer to(ControlRequest request, Drain drain, StatusProvider status) {
        drain.order(request.command() == ControlCommand.DRAIN);
        return Answer.done(outcome(status) + "\n"
                + drain.whyNotStored().map(why -> "Warning: " + why + "\n").orElse(""));
    }

    private static String outcome(StatusProvider status) {
        Readiness readiness = status.readiness();
        ClockReading now = status.now();
        if (readiness.drained()) {
            return "Drained. The server goes on answering, and is unready until gnomon drain --undo.";
        }
        return readiness.isReady(now)
                ? "The server is ready."
                : "The server is not drained, but is still unready: "
                        + requireNonNullElse(
                                readiness.objection(now), status.clock().reason()) + ".";
    }
}
