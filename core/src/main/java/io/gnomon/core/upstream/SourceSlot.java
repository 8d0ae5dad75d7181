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

    /** Runs of NTS-KE in a row that find a pool no further server before the log says so. A few are mere chance. */
    private static final int QUIET_REPEATS = 4;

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
    private final ProblemLog problemLog;
    private final Alarm alarm;

    private ReplacementBackoff backoff = new ReplacementBackoff();
    private SourceFeed feed;
    private boolean isAwaited;
    private @Nullable InetSocketAddress address;
    private @Nullable RunningAssociation running;
    private int fruitlessExchanges;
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

    /** Whether it is a pool's member that NTS-KE has sent to another host. */
    boolean isReferred() {
        return spec.isNtsPool()
                && running != null
                && address != null
                && !running.remote().getAddress().equals(address.getAddress());
    }

    /** Whether it has a key server but no NTP server, since NTS-KE has named only servers that the pool cannot add. */
    boolean isSpare() {
        return running == null && fruitlessExchanges > 0;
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
        } else if (!ServerName.of(server).equals(spec.target()) && !spec.isNtsPool()) {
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
                server,
                lastHealth == Health.SOUND,
                (ntpServer, authenticator) -> connect(ntpServer, authenticator, start),
                this::onEvent);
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

    /** Has NTS-KE name another server, as soon as its pace allows. The present one is kept until then. */
    void seekOtherServer() {
        authentication.renewEarly();
        review();
    }

    /** Ends the waits that failures have caused. A server that gives time is left to its polls. */
    void retry() {
        backoff = new ReplacementBackoff();
        authentication.endBackoff();
        if (running != null && (!isReachable() || running.association().misses() > 0)) {
            running.retry();
        }
        alarm.set(scheduler.nowLocalNanos());
    }

    /** What {@link #retry} means for this slot, for the operator. */
    String retryOutcome() {
        if (running != null && running.isRefused()) {
            return "its server has refused this client, and is not asked again";
        }
        if (running != null && running.isSlowed()) {
            return "its server has asked for fewer requests, and is not asked early";
        }
        return isReachable() && running != null && running.association().misses() == 0
                ? "answers already"
                : "is tried now";
    }

    private void clear() {
        endAssociation();
        authentication.end();
        fruitlessExchanges = 0;
    }

    private void endAssociation() {
        if (running != null) {
            backoff.ended(running, health(), lastUsablePoll > REJECTED_POLLS, scheduler.nowLocalNanos());
            dispatcher.stop(running);
            running = null;
        }
    }

    /** NTS-KE may name an NTP server at another address, and a different one each time. */
    private @Nullable Problem connect(
            InetSocketAddress server, @Nullable AssociationAuthenticator authenticator, Start start) {
        if (running != null && running.remote().equals(server)) {
            return null;
        }
        Problem objection = spec.has(SourceSpec.Option.NTS) ? objectionToNamed(server) : null;
        if (objection != null) {
            fruitlessExchanges += spec.isNtsPool() ? 1 : 0;
            return objection;
        }
        String shown = ServerName.of(server).toString();
        Start begun = start;
        if (running != null) {
            owner.dropped().add(this, scheduler.nowLocalNanos());
            endAssociation();
            begun = backoff.start(owner.dropped().healthOf(server));
            renewFeed(shown);
            if (begun.isRetry()) {
                stopAwaiting();
            }
        } else if (!server.equals(address)) {
            renewFeed(shown);
        }
        if (spec.isNtsPool()) {
            String message = "Source " + name + " is " + shown;
            events.accept(begun.isRetry() ? SourceEvent.debug(message) : SourceEvent.info(message));
        }
        fruitlessExchanges = 0;
        lastUsablePoll = 0;
        lastUnrejectedPoll = 0;
        running = dispatcher.start(spec, server, feed, authenticator, begun, this::onEvent);
        return null;
    }

    /** Why the server that NTS-KE has named may not be asked; null if it may. */
    private @Nullable Problem objectionToNamed(InetSocketAddress server) {
        boolean isTaken = dispatcher.isFollowedWithNts(server);
        if (!isTaken && owner.dropped().mayAsk(server, scheduler.nowLocalNanos())) {
            return null;
        }
        return spec.isNtsPool()
                ? Problem.NO_OTHER_SERVER
                : Problem.of("NTS-KE named " + ServerName.of(server)
                        + (isTaken
                                ? ", which is already a source; remove one of the two"
                                : ", which has refused or limited this client; ask its operator"));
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
        registered.onJump(this::forgetOpenExchange);
        registered.onPollRequest(this::pollSoon);
        isAwaited = true;
        return registered;
    }

    private void forgetOpenExchange() {
        if (running != null) {
            running.forgetOpenExchange();
        }
    }

    private void pollSoon() {
        if (isStopped) {
            return;
        }
        isAwaited = true;
        alarm.set(scheduler.nowLocalNanos());
        if (running != null) {
            running.pollSoon();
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
        long due = running != null && running.isRefused() && !isReferred() ? Alarm.NEVER : authentication.renewIfDue();
        if (running != null) {
            // An orphan has no source of its own, so a pool replaces it. One that the operator named is kept, as a
            // member of this server's own group.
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
        boolean isQuiet = isSpare() && fruitlessExchanges < QUIET_REPEATS;
        due = Math.min(due, problemLog.update(isQuiet ? null : problem(), isReachable(), now));
        if (isAwaited && !isReachable()) {
            long hopelessLocalNanos = problemLog.lastedLocalNanos(AWAITED_NANOS);
            if (now >= hopelessLocalNanos || isVacated || isSpare() || (running != null && running.isRefused())) {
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
