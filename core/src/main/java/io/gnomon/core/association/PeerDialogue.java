package io.gnomon.core.association;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.netty.buffer.ByteBuf;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes one peer's packets and pairs the other's with them, in the basic symmetric mode (RFC 5905, section 8) or the
 * interleaved (RFC 9769, section 3). Every packet is both a request and an answer.
 */
final class PeerDialogue {
    private final int mode;
    private final LocalNode node;
    private final @Nullable AssociationAuthenticator authenticator;

    private boolean mayInterleave;
    private @Nullable Heard heard;
    private @Nullable Packet sent;
    private long sentLocalNanos;

    /** The packet that {@link #sent} answered. */
    private @Nullable Heard answered;

    private boolean isSentAnswered;
    private boolean isSentOnlyAnswer;
    private boolean owesAnswer;

    private record Heard(Packet header, long arrivedLocalNanos) {}

    PeerDialogue(int mode, AssociationOptions options, LocalNode node) {
        this.mode = mode;
        this.node = node;
        authenticator = options.authenticator();
        mayInterleave = options.interleaved();
    }

    /** Whether the other peer has sent something new since the latest packet was written. */
    boolean owesAnswer() {
        return owesAnswer;
    }

    boolean write(ByteBuf buffer, int poll, long nowLocalNanos) {
        boolean isFirstAnswer = owesAnswer || sent == null;
        owesAnswer = false;
        if (authenticator != null && !authenticator.isReady()) {
            return false;
        }
        boolean interleaved = mayInterleave && isSentAnswered && isSentOnlyAnswer;
        long origin = 0;
        long receive = 0;
        if (heard != null) {
            origin = interleaved ? heard.header().receiveTime() : heard.header().transmitTime();
            receive = freshTimestamp(heard.arrivedLocalNanos(), 0);
        }
        long transmit = freshTimestamp(interleaved ? sentLocalNanos : nowLocalNanos, receive);
        sent = node.header(mode, poll, origin, receive, transmit, nowLocalNanos);
        sentLocalNanos = nowLocalNanos;
        answered = heard;
        isSentOnlyAnswer = isFirstAnswer;
        isSentAnswered = false;
        sent.write(buffer);
        if (authenticator != null) {
            authenticator.protect(buffer);
        }
        return true;
    }

    /** Differs from the stamps of the packet before, so that an echo of it names one packet and one mode. */
    private long freshTimestamp(long localNanos, long taken) {
        long timestamp = node.timestamp(localNanos);
        while (timestamp == taken
                || timestamp == 0
                || (sent != null && (timestamp == sent.receiveTime() || timestamp == sent.transmitTime()))) {
            timestamp++;
        }
        return timestamp;
    }

    void departed(long localNanos) {
        sentLocalNanos = localNanos;
    }

    /** No packet completes an exchange that began before this, at either end. */
    void reset() {
        heard = null;
        sent = null;
        answered = null;
        isSentAnswered = false;
        owesAnswer = false;
    }

    Reception receive(ByteBuf buffer, long arrivedLocalNanos) {
        // Two passive peers would answer each other for ever.
        Fault fault = mode == Mode.SYMMETRIC_PASSIVE
                ? PacketChecks.form(buffer, Mode.SYMMETRIC_ACTIVE)
                : PacketChecks.form(buffer, Mode.SYMMETRIC_ACTIVE, Mode.SYMMETRIC_PASSIVE);
        if (fault == null) {
            fault = PacketChecks.authenticity(buffer, authenticator);
        }
        if (fault != null) {
            return new Reception.Ignored(fault);
        }
        Packet packet = Packet.read(buffer);
        if (isRepeat(packet)) {
            return new Reception.Ignored(Fault.DUPLICATE);
        }
        long origin = packet.originTime();
        Heard completed = sent != null && origin != 0 && origin == sent.receiveTime() ? answered : null;
        boolean isAnswer = completed != null || (sent != null && origin == sent.transmitTime());
        // A packet that answers nothing may be from a peer that restarted, which needs an echo to go on. It may also be
        // a replay, so it is kept only while no true answer has come.
        if (isAnswer || !isSentAnswered) {
            heard = new Heard(packet, arrivedLocalNanos);
            owesAnswer = true;
        }
        return isAnswer ? answer(packet, completed, arrivedLocalNanos) : new Reception.Ignored(Fault.UNSOLICITED);
    }

    /** A peer that polls faster answers one packet several times, each with a later transmit stamp. */
    private boolean isRepeat(Packet packet) {
        if (heard == null) {
            return false;
        }
        long sinceHeard = packet.transmitTime() - heard.header().transmitTime();
        return (sinceHeard == 0 && packet.receiveTime() == heard.header().receiveTime())
                || (sinceHeard <= 0 && isSentAnswered);
    }

    private Reception answer(Packet packet, @Nullable Heard completed, long arrivedLocalNanos) {
        Exchange exchange = new Exchange(
                sentLocalNanos,
                packet.receiveTime(),
                packet.transmitTime(),
                completed == null ? arrivedLocalNanos : completed.arrivedLocalNanos());
        List<Fault> faults = PacketChecks.content(packet, node.isOwnReferenceId());
        if (faults.isEmpty() && !exchange.isPossible(packet.precision())) {
            faults.add(Fault.IMPOSSIBLE_DELAY);
        }
        // Later answers share the first one's outward trip, so they are no new evidence.
        boolean isNew = !isSentAnswered;
        isSentAnswered = true;
        if (completed == null) {
            return new Reception.Answer(packet, isNew ? exchange : null, false, faults);
        }
        mayInterleave = true;
        boolean wasFit = PacketChecks.content(completed.header(), node.isOwnReferenceId())
                .isEmpty();
        return new Reception.Answer(
                ClientDialogue.withWiderBound(packet, completed.header()),
                isNew && wasFit ? exchange : null,
                true,
                faults);
    }
}
