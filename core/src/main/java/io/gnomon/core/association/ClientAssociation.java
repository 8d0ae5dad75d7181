package io.gnomon.core.association;

import io.gnomon.core.Units;
import io.gnomon.core.source.SourceFeed;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** Follows one server: mode 3 out, mode 4 back. The first poll is due at once. */
public final class ClientAssociation implements Association {
    /** A new request voids the open one, so polling faster than the round trip would never get an answer. */
    private static final long LONGEST_REPLY_WAIT_NANOS = Units.NANOS_PER_SECOND;

    private static final int WAITED_ROUND_TRIPS = 4;

    private final ClientDialogue dialogue;
    private final AssociationState state;
    private long polledLocalNanos;
    private long roundTripNanos;
    private boolean hasPolled;

    public ClientAssociation(
            AssociationOptions options, InetAddress server, SourceFeed feed, LocalNode node, long nowLocalNanos) {
        dialogue = new ClientDialogue(
                options.interleaved(), options.authenticator(), node.isOwnReferenceId(), node.random());
        state = new AssociationState(options, server, feed, node);
        polledLocalNanos = nowLocalNanos;
    }

    @Override
    public long nextPollLocalNanos() {
        if (state.isDenied()) {
            return Long.MAX_VALUE;
        }
        long waitNanos = dialogue.isAwaitingReply() ? replyWaitNanos() : 0;
        return polledLocalNanos
                + (hasPolled ? Math.max(waitNanos, state.schedule().nextIntervalNanos()) : 0);
    }

    private long replyWaitNanos() {
        return reach() == 0
                ? LONGEST_REPLY_WAIT_NANOS
                : Math.min(LONGEST_REPLY_WAIT_NANOS, WAITED_ROUND_TRIPS * roundTripNanos);
    }

    @Override
    public boolean poll(ByteBuf buffer, long nowLocalNanos) {
        if (state.isDenied()) {
            return false;
        }
        hasPolled = true;
        polledLocalNanos = nowLocalNanos;
        state.polled(nowLocalNanos);
        return dialogue.writeRequest(buffer, pollInterval(), nowLocalNanos);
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
    public void stampShifted(long nanos) {
        dialogue.stampShifted(nanos);
    }

    @Override
    public Reception receive(ByteBuf buffer, long arrivedLocalNanos, long nowLocalNanos) {
        Reception reception = dialogue.receive(buffer, arrivedLocalNanos);
        if (reception instanceof Reception.Answer) {
            roundTripNanos = arrivedLocalNanos - polledLocalNanos;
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
        return state.schedule().poll();
    }

    @Override
    public @Nullable Fault fault() {
        return state.fault();
    }
}
