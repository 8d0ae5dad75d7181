package io.gnomon.core.upstream;

import io.gnomon.core.Units;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.upstream.ReplacementBackoff.Start;
import java.net.InetSocketAddress;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One row of the table of sources. Its name stays, so that its metrics do, while the server in it may be replaced. */
final class SourceSlot {
    /** Polls for which a server must be rejected before it is given up, since one bad spell proves little. */
    private static final int REJECTED_POLLS = 8;

    /** How long a problem must last before the timekeeper stops waiting for the first samples. */
    private static final long AWAITED_NANOS = 10 * Units.NANOS_PER_SECOND;

    /** Whether the slot's server is worth keeping, and if not, why. */
    enum Health {
        SOUND,
        SILENT,
        REJECTED,
        REFUSING
    }

    private final String name;
    private final SourceSpec spec;
    private final SlotOwner owner;
    private final SourceRegistry registry;
    private final Scheduler scheduler;
    private final AssociationDispatcher dispatcher;
    private final SlotAuthentication authentication;
    private final Consumer<SourceEvent> events;
    private final ReplacementBackoff backoff = new ReplacementBackoff();
    private final ProblemLog problemLog;
    private final Alarm alarm;

    private SourceFeed feed;
    private boolean isAwaited;
    private @Nullable InetSocketAddress address;
    private @Nullable RunningAssociation running;
    private int lastUsablePoll;
    private int lastUnrejectedPoll;
    private boolean isVacated;
    private boolean isStopped;

    /** Why the slot is vacant, or what was wrong with the server before one that is being tried again. */
    private @Nullable Problem standingProblem;

    /** Registers at once, so that the first source to answer is not followed before the others have had a chance. */
    SourceSlot(
            String name,
            SourceSpec spec,
            SlotOwner owner,
            SourceRegistry registry,
            Scheduler scheduler,
            AssociationDispatcher dispatcher,
            SlotAuthentication authentication,
            Consumer<SourceEvent> events) {
        this.name = name;
        this.spec = spec;
        this.owner = owner;
        this.registry = registry;
        this.scheduler = scheduler;
        this.dispatcher = dispatcher;
        this.authentication = authentication;
        this.events = events;
        problemLog = new ProblemLog(name, events);
        alarm = new Alarm(scheduler, this::onEvent);
        feed = register(name);
    }

    String name() {
        return name;
    }

    SourceSpec spec() {
        return spec;
    }

    SlotOwner owner() {
        return owner;
    }

    /** Whether the operator named this very server, rather than a group or nothing at all. */
    boolean isNamed() {
        return owner.isConfigured() && !spec.isGroup();
    }

    /** Null while the slot is vacant. For NTS, that of NTS-KE. */
    @Nullable
    InetSocketAddress address() {
        return address;
    }

    @Nullable
    RunningAssociation running() {
        return running;
    }

    SourceEstimate estimate() {
        return feed.estimate(scheduler.nowLocalNanos());
    }

    boolean isTruechimer() {
        return feed.isTruechimer();
    }

    boolean isReachable() {
        return running != null && running.association().reach() != 0;
    }

    Health health() {
        if (running == null) {
            return authentication.problem() == null ? Health.SOUND : Health.SILENT;
        }
        if (running.isRefused()) {
            return Health.REFUSING;
        }
        if (running.isSilent()) {
            return Health.SILENT;
        }
        return running.polls() - lastUnrejectedPoll > REJECTED_POLLS ? Health.REJECTED : Health.SOUND;
    }

    /** @param lastHealth how the server stood when this source last gave it up */
    void assign(InetSocketAddress server, Health lastHealth) {
        Problem before = problem();
        InetSocketAddress outgoing = address;
        clear();
        Start start = backoff.start(lastHealth);
        String shown = ServerName.of(server).toString();
        if (outgoing != null) {
            String message = "Source " + name + ": replacing " + ServerName.of(outgoing) + " with " + shown;
            events.accept(start.isRetry() && before != null ? SourceEvent.debug(message) : SourceEvent.info(message));
        } else if (!ServerName.of(server).equals(spec.target())) {
            events.accept(SourceEvent.info("Source " + name + " is " + shown));
        }
        address = server;
        isVacated = false;
        standingProblem = start.isRetry() ? before : null;
        // A new feed, so that the timekeeper waits for it again rather than follow whichever newcomer answers first.
        renewFeed(shown);
        if (start.isRetry()) {
            stopAwaiting();
        }
        authentication.begin(
                server, (ntpServer, authenticator) -> connect(ntpServer, authenticator, start), this::onEvent);
        review();
    }

    /** The reason, if any, is shown as the slot's problem. The timekeeper stops waiting for it. */
    void vacate(@Nullable Problem reason) {
        if (address != null) {
            clear();
            address = null;
            renewFeed(name);
        }
        standingProblem = reason;
        isVacated = true;
        review();
    }

    private void clear() {
        if (running != null) {
            backoff.ended(running, health(), lastUsablePoll > REJECTED_POLLS, scheduler.nowLocalNanos());
            dispatcher.stop(running);
            running = null;
        }
        authentication.end();
    }

    /** NTS-KE may name an NTP server at another address, and a different one each time. */
    private @Nullable Problem connect(
            InetSocketAddress server, @Nullable AssociationAuthenticator authenticator, Start start) {
        if (running != null && running.remote().equals(server)) {
            return null;
        }
        if (spec.has(SourceSpec.Option.NTS) && dispatcher.isFollowedWithNts(server)) {
            return Problem.of(
                    "NTS-KE named " + ServerName.of(server) + ", which is already a source; remove one of the two");
        }
        if (running != null) {
            dispatcher.stop(running);
        }
        if (running != null || !server.equals(address)) {
            renewFeed(ServerName.of(server).toString());
        }
        lastUsablePoll = 0;
        lastUnrejectedPoll = 0;
        running = dispatcher.start(spec, server, feed, authenticator, start, this::onEvent);
        return null;
    }

    /** The new one first, so that the timekeeper never finds itself without a source. */
    private void renewFeed(String identity) {
        SourceFeed old = feed;
        feed = register(identity);
        old.closeInBatch(scheduler.nowLocalNanos());
    }

    private SourceFeed register(String identity) {
        SourceOptions options =
                spec.kind() == SourceSpec.Kind.POOL ? spec.options().asPoolMember() : spec.options();
        SourceFeed registered = registry.register(name, identity, SourceRole.NETWORK, options);
        registered.onPollRequest(this::pollNow);
        isAwaited = true;
        return registered;
    }

    private void pollNow() {
        if (isStopped) {
            return;
        }
        isAwaited = true;
        alarm.set(scheduler.nowLocalNanos());
        if (running != null) {
            running.pollNow();
        }
    }

    private void stopAwaiting() {
        if (isAwaited) {
            isAwaited = false;
            feed.withdraw(scheduler.nowLocalNanos());
        }
    }

    private void onEvent() {
        review();
        owner.review();
    }

    /** Does what the slot's state calls for, and sets the alarm for the next change that time alone would bring. */
    private void review() {
        long now = scheduler.nowLocalNanos();
        long due = running != null && running.isRefused() ? Alarm.NEVER : authentication.renewIfDue();
        if (running != null) {
            // An orphan that is named is a fellow member, but a pool may have a server with real time to give.
            if (!feed.isRejected() && !(spec.kind() == SourceSpec.Kind.POOL && feed.isOrphan())) {
                lastUnrejectedPoll = running.polls();
                lastUsablePoll =
                        isReachable() && running.association().misses() == 0 ? running.polls() : lastUsablePoll;
            }
            if (isReachable()) {
                standingProblem = null;
            }
            due = running.silentLocalNanos() > now ? Math.min(due, running.silentLocalNanos()) : due;
        }
        due = Math.min(due, problemLog.update(problem(), isReachable(), now));
        if (isAwaited && !isReachable()) {
            long hopelessLocalNanos = problemLog.lastedLocalNanos(AWAITED_NANOS);
            if (now >= hopelessLocalNanos || isVacated || (running != null && running.isRefused())) {
                stopAwaiting();
            } else {
                due = Math.min(due, hopelessLocalNanos);
            }
        }
        alarm.set(due);
    }

    private @Nullable Problem problem() {
        Problem problem = authentication.problem();
        if (problem == null && running != null) {
            problem = running.problem();
        }
        if (problem == null && isReachable() && feed.isRejected()) {
            return Problem.ofDistance(estimate(), registry.maxDistanceSeconds());
        }
        return problem == null ? standingProblem : problem;
    }

    SourceStatus status() {
        InetSocketAddress shown = running == null ? address : running.remote();
        Problem problem = problem();
        return new SourceStatus(
                name,
                spec.kind().label(),
                shown == null ? null : ServerName.of(shown).toString(),
                spec.authentication(),
                running == null ? 0 : running.settledReach(),
                running == null
                        ? spec.options().minPoll()
                        : running.association().pollInterval(),
                problem == null ? null : problem.text(),
                estimate(),
                null);
    }

    /** Ends the traffic, and leaves the timekeeper its samples. */
    void stop() {
        isStopped = true;
        alarm.cancel();
        clear();
    }

    void close() {
        stop();
        feed.closeInBatch(scheduler.nowLocalNanos());
    }
}
