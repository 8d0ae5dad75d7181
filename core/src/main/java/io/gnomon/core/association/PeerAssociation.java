package io.gnomon.core.association;

import io.gnomon.core.Units;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Mode;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/**
 * Exchanges time with a peer, so that either can follow the other. An active association sends on its own schedule; a
 * passive one answers each packet at once.
 */
public final class PeerAssociation implements Association {
    private final boolean isActive;
    private final AssociationOptions options;
    private final PeerDialogue dialogue;
    private final AssociationState state;

    private long polledLocalNanos;
    private long countedLocalNanos;
    private boolean hasPolled;
    private int peerPoll;

    private PeerAssociation(
            int mode,
            AssociationOptions options,
            InetAddress peer,
            SourceFeed feed,
            LocalNode node,
            long nowLocalNanos) {
        isActive = mode == Mode.SYMMETRIC_ACTIVE;
        this.options = options;
        dialogue = new PeerDialogue(mode, options, node);
        state = new AssociationState(options, peer, feed, node);
        polledLocalNanos = nowLocalNanos;
        peerPoll = options.minPoll();
    }

    public static PeerAssociation active(
            AssociationOptions options, InetAddress peer, SourceFeed feed, LocalNode node, long nowLocalNanos) {
        return new PeerAssociation(Mode.SYMMETRIC_ACTIVE, options, peer, feed, node, nowLocalNanos);
    }

    public static PeerAssociation passive(
            AssociationOptions options, InetAddress peer, SourceFeed feed, LocalNode node, long nowLocalNanos) {
        return new PeerAssociation(Mode.SYMMETRIC_PASSIVE, options, peer, feed, node, nowLocalNanos);
    }

    @Override
    public long nextPollLocalNanos() {
        if (state.isDenied()) {
            return Long.MAX_VALUE;
        }
        if (!isActive) {
            return polledLocalNanos + (dialogue.owesAnswer() ? 0 : 2 * Units.log2SecondsToNanos(peerPoll));
        }
        return polledLocalNanos + (hasPolled ? state.schedule().nextIntervalNanos(peerPoll) : 0);
    }

    @Override
    public boolean poll(ByteBuf buffer, long nowLocalNanos) {
        if (state.isDenied()) {
            return false;
        }
        // A reachable peer that polls more slowly has missed nothing until its own interval is over.
        boolean isWithinPeersInterval = hasPolled
                && misses() > 0
                && (reach() != 0 || !isActive)
                && nowLocalNanos - countedLocalNanos < Units.log2SecondsToNanos(peerPoll);
        if (!isWithinPeersInterval || state.schedule().isUrgent()) {
            countedLocalNanos = nowLocalNanos;
            state.polled(nowLocalNanos);
        } else if (isActive) {
            state.schedule().repeated();
        }
        hasPolled = true;
        polledLocalNanos = nowLocalNanos;
        return (isActive || dialogue.owesAnswer()) && dialogue.write(buffer, pollInterval(), nowLocalNanos);
    }

    @Override
    public void departed(long localNanos) {
        dialogue.departed(localNanos);
    }

    @Override
    public void notSent() {
        state.schedule().notSent();
    }

    @Override
    public void pollNow() {
        dialogue.reset();
        pollSoon();
    }

    @Override
    public void pollSoon() {
        state.schedule().pollNow();
    }

    @Override
    public void retry() {
        state.schedule().retry();
    }

    @Override
    public Backoff backoff() {
        return state.schedule().backoff();
    }

    @Override
    public Reception receive(ByteBuf buffer, long arrivedLocalNanos, long nowLocalNanos) {
        Reception reception = dialogue.receive(buffer, arrivedLocalNanos);
        if (reception instanceof Reception.Answer answer) {
            peerPoll = Math.clamp(answer.header().poll(), SourceOptions.LOWEST_POLL, SourceOptions.HIGHEST_POLL);
        } else if (reach() == 0 && reception.equals(new Reception.Ignored(Fault.UNSOLICITED))) {
            // A peer's first packet answers nothing, yet tells how long to wait for the next.
            peerPoll = Math.clamp(buffer.getByte(Header.POLL), options.minPoll(), options.maxPoll());
        }
        state.received(reception, nowLocalNanos);
        return reception;
    }

    @Override
    public int reach() {
        return state.schedule().reach();
    }

    @Override
    public int misses() {
        return state.schedule().misses();
    }

    @Override
    public int pollInterval() {
        return isActive ? state.schedule().poll() : peerPoll;
    }

    @Override
    public @Nullable Fault fault() {
        return state.fault();
    }
}
