package io.gnomon.server.admin;

import io.gnomon.core.Internal;

/** What can be asked over the control socket. A request is one line with the command's name, and then its arguments. */
@Internal
public enum ControlCommand {
    RELOAD(0),
    STEP(0),
    /** An instant in ISO 8601. */
    SETTIME(1),
    RETRY(0),
    DRAIN(0),
    UNDRAIN(0),
    /** The document at {@code /status}, for a server that has no HTTP listener. */
    STATUS(0),
    /** A network, and for how many seconds. */
    BLOCK(2),
    UNBLOCK(1),
    BLOCKS(0);

    final int arity;

    ControlCommand(int arity) {
        this.arity = arity;
    }
}
