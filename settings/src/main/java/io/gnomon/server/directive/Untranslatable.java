package io.gnomon.server.directive;

import io.gnomon.core.Internal;

/** Why a line cannot be carried over, worded to follow the line itself. */
@Internal
public final class Untranslatable extends RuntimeException {
    public Untranslatable(String reason) {
        super(reason);
    }

    public String reason() {
        return String.valueOf(getMessage());
    }
}
