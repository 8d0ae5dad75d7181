package io.gnomon.server.ntske;

import java.util.Locale;

/** How a connection to the NTS-KE server ended. Each has exactly one. */
enum KeResult {
    /** Given cookies. */
    GRANTED,
    /**
     * Its request was malformed or too long, or asked for a protocol or an algorithm that is not offered;
     * or no cookies could be made.
     */
    REFUSED,
    /** TLS failed, as when the client distrusts the certificate, or it did not ask for NTS-KE. */
    TLS_FAILED,
    /** The client left before it had asked. */
    ABANDONED,
    TIMED_OUT,
    /** Closed to make room for another. */
    EVICTED,
    /** Refused by the access lists. */
    DENIED,
    /** Closed before TLS, since its client has started too many handshakes. */
    RATE_LIMITED,
    /** Closed before TLS, since max-connections others were making progress. */
    OVERLOADED;

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
