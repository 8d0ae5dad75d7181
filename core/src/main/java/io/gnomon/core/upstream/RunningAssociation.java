package io.gnomon.core.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.association.Association;
import io.gnomon.core.association.ClientAssociation;
import io.gnomon.core.association.Fault;
import io.gnomon.core.association.PeerAssociation;
import io.gnomon.core.association.Reception;
import io.gnomon.core.status.AssociationStatus;
import io.gnomon.core.upstream.ReplacementBackoff.Start;
import io.gnomon.core.wire.Header;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives one association its timer and its packets, within the server's budget, and tells how it fares. */
final class RunningAssociation implements RequestSocket.Receiver {
    /** Faults that ordinary loss and the start of an association cause, and that matter only if they last. */
    private static final Set<Fault> PASSING = EnumSet.of(
            Fault.NO_REPLY,
            Fault.UNSOLICITED,
            Fault.DUPLICATE,
            Fault.UNCALIBRATED,
            Fault.IMPOSSIBLE_DELAY,
            Fault.NTS_NAK);

    private static final int LASTING_MISSES = 3;

    /** The length of the reach register. */
    private static final int UNREACHABLE_MISSES = 8;

    /** After this long a poll counts as missed, though a later reply is still taken. */
    private static final long REPLY_WAIT_NANOS = 2 * Units.NANOS_PER_SECOND;

    private static final int LONGEST_RESEND_SECONDS = 8;

    private final SourceSpec spec;
    private final Association association;
    private final PacketPath path;
    private final RequestBudget budget;
    private final boolean isRetry;
    private final Scheduler scheduler;
    private final Runnable onEvent;
    private final Alarm alarm;
    private final PacketCounts counts = new PacketCounts();

    private @Nullable String networkError;
    private boolean hasErrorSincePoll;
    private boolean isOwnAddress;
    private long notBeforeLocalNanos;
    private long polledLocalNanos;
    private long resendLocalNanos = Alarm.NEVER;
    private int failedSends;
    private int polls;
    private int reachBeforePoll;
    private int unanswered;
    private boolean isAwaitingPacket;
    private boolean hasBeenAnswered;

    /** @param onEvent runs last in handling each poll and each packet, and may close this */
    RunningAssociation(
            SourceSpec spec,
            Association association,
            PacketPath path,
            RequestBudget budget,
            Start start,
            Scheduler scheduler,
            Runnable onEvent) {
        this.spec = spec;
        this.association = association;
        this.path = path;
        this.budget = budget;
        // A peer or a broadcast server sends when it pleases, so one poll says little about it.
        isRetry = start.isRetry() && association instanceof ClientAssociation;
        notBeforeLocalNanos = start.notBeforeLocalNanos();
        this.scheduler = scheduler;
        this.onEvent = onEvent;
        alarm = new Alarm(scheduler, this::pollIfDue);
        alarm.set(nextPollLocalNanos());
    }

    /** A broadcast server sets its own pace, which may be quicker than the discipline would ask for. */
    static int minPoll(SourceSpec spec) {
        int minPoll = spec.options().minPoll();
        return spec.kind() == SourceSpec.Kind.BROADCAST ? Math.min(0, minPoll) : minPoll;
    }

    int minPoll() {
        return minPoll(spec);
    }

    Association association() {
        return association;
    }

    InetSocketAddress remote() {
        return path.remote();
    }

    int polls() {
        return polls;
    }

    boolean hasSent() {
        return counts.hasSent();
    }

    AssociationStatus status() {
        return counts.status(scheduler.nowLocalNanos());
    }

    /** The reach register without the poll that is still open, which would show as a loss. */
    int settledReach() {
        return unanswered == 0 ? association.reach() : reachBeforePoll;
    }

    /** Whether the other end has stopped answering altogether, or never began. */
    boolean hasStoppedAnswering() {
        return unanswered > (hasBeenAnswered ? UNREACHABLE_MISSES : LASTING_MISSES + 1);
    }

    /** Whether it has given no time for so long that another address would be worth trying. */
    boolean isSilent() {
        return isOwnAddress
                || (!hasBeenAnswered && networkError != null)
                || scheduler.nowLocalNanos() >= silentLocalNanos();
    }

    /** When it turns silent if nothing arrives and no further poll is made. */
    long silentLocalNanos() {
        int patience = hasBeenAnswered ? UNREACHABLE_MISSES : isRetry ? 1 : LASTING_MISSES;
        if (association.misses() == patience) {
            return polledLocalNanos + REPLY_WAIT_NANOS;
        }
        return association.misses() > patience ? Long.MIN_VALUE : Alarm.NEVER;
    }

    boolean isRefused() {
        return association.fault() == Fault.DENY_KISS;
    }

    /** Whether RATE kisses hold its polls apart. */
    boolean isSlowed() {
        return association.backoff().kissPoll() > minPoll();
    }

    /** The earliest time at which the server's kisses allow another request. */
    long kissEndsLocalNanos() {
        if (isRefused()) {
            return Alarm.NEVER;
        }
        return isSlowed() && hasSent()
                ? polledLocalNanos
                        + Units.log2SecondsToNanos(association.backoff().kissPoll())
                : Long.MIN_VALUE;
    }

    @Nullable
    Problem problem() {
        if (isOwnAddress) {
            return Problem.ownAddress(remote());
        }
        boolean isLasting = association.misses() >= LASTING_MISSES;
        if (networkError != null && (association.reach() == 0 || isLasting)) {
            return Problem.of(networkError);
        }
        Fault fault = association.fault();
        boolean isFollowingPeer = fault == Fault.LOOP && association instanceof PeerAssociation;
        return fault == null || isFollowingPeer || (PASSING.contains(fault) && !isLasting)
                ? null
                : Problem.of(fault, spec);
    }

    long nextPollLocalNanos() {
        long due = Math.min(resendLocalNanos, association.nextPollLocalNanos());
        // A passive peer only answers, one packet for one.
        return spec.kind() == SourceSpec.Kind.PASSIVE_PEER
                ? due
                : Math.max(due, Math.max(notBeforeLocalNanos, budget.nextLocalNanos(minPoll())));
    }

    void forgetOpenExchange() {
        association.pollNow();
        isAwaitingPacket = false;
    }

    /** Does not call the feed, which may be the caller. */
    void pollSoon() {
        association.pollSoon();
        notBeforeLocalNanos = Long.MIN_VALUE;
        alarm.set(scheduler.nowLocalNanos());
    }

    /** Undoes the slowing that silence has caused, and asks at once, unless a kiss forbids that. */
    void retry() {
        if (!isRefused() && !isSlowed()) {
            association.retry();
            notBeforeLocalNanos = Long.MIN_VALUE;
            alarm.set(scheduler.nowLocalNanos());
        }
    }

    private void pollIfDue() {
        long now = scheduler.nowLocalNanos();
        if (now >= nextPollLocalNanos()) {
            poll(now);
        }
        alarm.set(nextPollLocalNanos());
        onEvent.run();
    }

    private void poll(long now) {
        isOwnAddress |= path.hasLooped();
        path.closeSocket();
        if (isAwaitingPacket) {
            counts.failed(Fault.NO_REPLY, now);
        }
        isAwaitingPacket = false;
        reachBeforePoll = association.reach();
        polledLocalNanos = now;
        resendLocalNanos = Alarm.NEVER;
        polls++;
        unanswered++;
        ByteBuf packet = Unpooled.buffer(Header.LENGTH);
        if (association.poll(packet, now)) {
            send(packet, now);
        }
    }

    private void send(ByteBuf packet, long now) {
        // An error stands until a request has gone a whole poll without one.
        networkError = hasErrorSincePoll ? networkError : null;
        hasErrorSincePoll = false;
        try {
            path.send(packet, this, scheduler);
            budget.requested(minPoll(), now);
            counts.sent();
            isAwaitingPacket = true;
            failedSends = 0;
        } catch (IOException e) {
            networkError = "cannot send: " + e.getMessage();
            association.notSent();
            // The address, the interface or the route may appear at any moment, and trying sends nothing.
            if (association.reach() == 0) {
                failedSends = Math.min(failedSends + 1, LONGEST_RESEND_SECONDS);
                resendLocalNanos = now + failedSends * Units.NANOS_PER_SECOND;
            }
        }
    }

    /** Takes a packet that came through a listener. */
    void heard(ByteBuf packet, long arrivedLocalNanos, OwnListeners.ReturnPath returnPath) {
        path.returnBy(returnPath);
        take(packet, arrivedLocalNanos);
        onEvent.run();
    }

    @Override
    public void departed(long localNanos) {
        association.departed(localNanos);
    }

    @Override
    public void stampShifted(long nanos) {
        association.stampShifted(nanos);
    }

    @Override
    public void received(ByteBuf packet, InetSocketAddress sender, long arrivedLocalNanos) {
        if (take(packet, arrivedLocalNanos)) {
            path.closeSocket();
        }
        onEvent.run();
    }

    @Override
    public void failed(String reason) {
        networkError = reason;
        hasErrorSincePoll = true;
        onEvent.run();
    }

    /** Returns whether no further reply is worth waiting for. */
    private boolean take(ByteBuf packet, long arrivedLocalNanos) {
        long now = scheduler.nowLocalNanos();
        networkError = null;
        isAwaitingPacket = false;
        if (path.hasLooped()) {
            isOwnAddress = true;
            counts.received(new Reception.Ignored(Fault.LOOP), now);
            return true;
        }
        Reception reception = association.receive(packet, arrivedLocalNanos, now);
        counts.received(reception, now);
        if (reception instanceof Reception.Answer) {
            unanswered = 0;
            hasBeenAnswered = true;
            isOwnAddress = false;
            budget.answered(association.backoff().kissPoll());
        }
        alarm.set(nextPollLocalNanos());
        return reception instanceof Reception.Answer;
    }

    void close() {
        alarm.cancel();
        path.close();
    }
}
