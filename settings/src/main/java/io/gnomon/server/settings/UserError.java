package io.gnomon.server.settings;

/** A mistake that the user can mend. Its message names the cause and the remedy, and is all that is shown. */
public final class UserError extends RuntimeException {
    private static final int KEPT_AT_EACH_END = 2000;

    public UserError(String message) {
        super(shortened(message));
    }

    public UserError(String message, Throwable cause) {
        super(shortened(message), cause);
    }

    /** A message may quote a value of megabytes. Its place is at the start, and its remedy at the end. */
    static String shortened(String message) {
        return message.length() <= 2 * KEPT_AT_EACH_END
                ? message
                : message.substring(0, KEPT_AT_EACH_END) + " ... "
                        + message.substring(message.length() - KEPT_AT_EACH_END);
    }
}
