package io.gnomon.core.upstream;

import io.gnomon.core.auth.AssociationAuthenticator;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Supplies one slot's associations with what protects their packets. */
interface SlotAuthentication {

    /** Told where to send, and with what; the authenticator is null for plain NTP. */
    interface Connector {
        /** Returns why that server may not be used; null if it now is. */
        @Nullable
        Problem connect(InetSocketAddress ntpServer, @Nullable AssociationAuthenticator authenticator);
    }

    /** For plain NTP or a symmetric key, which need no exchange beforehand. */
    static SlotAuthentication fixed(@Nullable AssociationAuthenticator authenticator) {
        return (server, _, connector, _) -> connector.connect(server, authenticator);
    }

    /**
     * Calls the connector whenever keys for this server are ready, which may be at once.
     *
     * @param isUntried the source has not given this server up before
     * @param onResult runs after each exchange for keys, whatever its result
     */
    void begin(InetSocketAddress server, boolean isUntried, Connector connector, Runnable onResult);

    /** Starts an exchange for keys if one is needed and due. Returns when to call again if nothing changes. */
    default long renewIfDue() {
        return Alarm.NEVER;
    }

    /** Makes an exchange needed though the keys are good, since it may name another server. */
    default void renewEarly() {}

    /** Undoes the slowing that failed exchanges have caused. */
    default void endBackoff() {}

    default @Nullable Problem problem() {
        return null;
    }

    /** Drops the server, its keys and any exchange under way. */
    default void end() {}
}
