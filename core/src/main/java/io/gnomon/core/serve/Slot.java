package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.auth.RequestAuthenticator;
import io.netty.buffer.ByteBuf;

/**
 * One slot of a batch: a datagram that the transport fills in, and that the responder turns into its reply in place.
 * It is used again and again, by one worker.
 */
public final class Slot {
    final ByteBuf packet;
    final RequestAuthenticator authenticator;

    int length;
    long addressHigh;
    long addressLow;
    int port;
    boolean isGroupAddressed;
    long arrivalLocalNanos;

    /** How far a card's stamp has moved the arrival from the kernel's, and so how wrong a faulty card can make it. */
    long arrivalShiftNanos;

    long client;
    long clientHash;
    long network;
    long networkHash;

    /** Never read: see {@link RateLimitTable#prefetch}. */
    long prefetched;

    /** Set only for a request that has extension fields and no authentication. */
    int plainReplyLength;

    boolean needsSeal;
    boolean isInterleaved;
    boolean hasTransmitTime;

    public Slot(ByteBuf packet, RequestAuthenticator authenticator) {
        this.packet = packet;
        this.authenticator = authenticator;
    }

    /** The length of a datagram that did not fit is anything above {@link Header#MAX_DATAGRAM_LENGTH}. */
    public void arrived(
            int length, long addressHigh, long addressLow, int port, boolean isGroupAddressed, long arrivalLocalNanos) {
        this.length = length;
        this.addressHigh = addressHigh;
        this.addressLow = addressLow;
        this.port = port;
        this.isGroupAddressed = isGroupAddressed;
        this.arrivalLocalNanos = arrivalLocalNanos;
        arrivalShiftNanos = 0;
        needsSeal = false;
        isInterleaved = false;
        hasTransmitTime = false;
    }

    /** Call after {@link #arrived}. The reply's root dispersion grows by the difference from the kernel's stamp. */
    @Internal
    public void stampedByCard(long cardArrivalLocalNanos) {
        arrivalShiftNanos = arrivalLocalNanos - cardArrivalLocalNanos;
    }

    public ByteBuf packet() {
        return packet;
    }

    public int length() {
        return length;
    }

    public long arrivalLocalNanos() {
        return arrivalLocalNanos;
    }

    /** Finishing the reply will take cryptography, and so delay it. */
    public boolean needsSeal() {
        return needsSeal;
    }

    /** The client is in interleaved mode, and will ask when this reply really left. */
    public boolean wantsDepartureStamp() {
        return isInterleaved;
    }
}
