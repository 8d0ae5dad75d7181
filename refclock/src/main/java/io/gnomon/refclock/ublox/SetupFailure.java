package io.gnomon.refclock.ublox;

import io.gnomon.core.Internal;

/** The receiver cannot be set up as asked. The message names the cause and the remedy. */
@Internal
public final class SetupFailure extends Exception {
    SetupFailure(String message) {
        super(message);
    }

    SetupFailure(String message, Throwable cause) {
        super(message, cause);
    }
}
