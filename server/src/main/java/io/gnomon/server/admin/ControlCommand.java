package io.gnomon.server.admin;

import io.gnomon.core.Internal;

/** What can be asked over the control socket. A request is one line with the command's name. */
@Internal
public enum ControlCommand {
    RELOAD,
    STEP,
    RETRY,
    /** The document at {@code /status}, for a server that has no HTTP listener. */
    STATUS
}
