package io.gnomon.core.status;

import io.gnomon.core.Internal;

/** What became of a datagram. Each has exactly one. */
public enum Outcome {
    SERVED(true, "answered with the time"),
    UNSYNCHRONISED(true, "answered with leap 3, since the time is not known"),
    RATE_KISS(true, "over the rate limit, and told so"),
    RATE_LIMITED(false, "over the rate limit, and dropped"),
    DENIED_KISS(true, "refused by the access lists or a block, and told so"),
    DENIED(false, "refused by the access lists or a block, and dropped"),
    AUTHENTICATION_REQUIRED(false, "not authenticated, on a listener that requires it"),
    AUTHENTICATION_FAILED(false, "its MAC or NTS fields did not verify"),
    NTS_NAK(true, "its NTS cookie or authenticator was not accepted, and it was told so"),
    MALFORMED(false, "too short, or with broken extension fields"),
    OVERSIZED(false, "longer than any NTP packet"),
    BAD_VERSION(false, "not of version 1 to 4"),
    NOT_A_REQUEST(false, "a reply or a broadcast that nothing here asked for"),
    CONTROL_QUERY(false, "mode 7, or mode 6 from outside ntpq.allow or over its rate limit"),
    GROUP_ADDRESSED(false, "sent to a broadcast or multicast address, and not a manycast request that is answered"),
    PEER(false, "handed to a symmetric or broadcast association"),
    NTPQ(false, "a mode 6 query from ntpq.allow, handed on to be answered");

    private final boolean isAnswered;
    private final String explanation;

    Outcome(boolean isAnswered, String explanation) {
        this.isAnswered = isAnswered;
        this.explanation = explanation;
    }

    public boolean isAnswered() {
        return isAnswered;
    }

    /** Whether the datagram was no request for the time, and nothing else that this server takes. */
    @Internal
    public boolean isJunk() {
        return this == MALFORMED
                || this == OVERSIZED
                || this == BAD_VERSION
                || this == NOT_A_REQUEST
                || this == CONTROL_QUERY;
    }

    public String explanation() {
        return explanation;
    }
}
