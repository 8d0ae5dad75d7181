package io.gnomon.core.keys;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.wire.Trailer;
import io.netty.buffer.ByteBuf;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Checks a request's MAC, for one slot of a batch. The reply gets a MAC of the same key and length. */
public final class KeyRequestAuthenticator implements RequestAuthenticator {
    private final Supplier<KeyTable> keys;
    private final PacketMac mac;
    private @Nullable SymmetricKey key;
    private int digestLength;
    private int identifierStart;

    /** The slots of one worker may share {@code mac}. */
    public KeyRequestAuthenticator(Supplier<KeyTable> keys, PacketMac mac) {
        this.keys = keys;
        this.mac = mac;
    }

    @Override
    public Result verify(ByteBuf packet, int length, Trailer trailer) {
        int covered = trailer.fieldsEnd();
        digestLength = trailer.macLength() - Trailer.KEY_ID_LENGTH;
        key = digestLength > 0 ? keys.get().find(packet.getInt(covered)) : null;
        if (key == null || !mac.verify(key, packet, covered, digestLength)) {
            return Result.REFUSED;
        }
        identifierStart = trailer.findIdentifier(packet);
        return Result.AUTHENTIC;
    }

    @Override
    public int seal(ByteBuf packet) {
        return mac.append(requireNonNull(key), packet, Trailer.echoIdentifier(packet, identifierStart), digestLength);
    }
}
