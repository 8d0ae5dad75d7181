package io.gnomon.core.upstream;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Units;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.nts.NtsSession;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one slot supplied with NTS keys and cookies. While it has none it is not ready, so nothing is sent: there is no
 * way from here to plain NTP.
 */
final class NtsKeying implements SlotAuthentication, AssociationAuthenticator {

    /** Anyone on the path can forge a NAK, so a true reply is given time to follow it. */
    private static final long NAK_GRACE_NANOS = Units.NANOS_PER_SECOND;

    private final SourceSpec spec;
    private final SourceKeys keys;
    private final NameResolver resolver;
    private final Scheduler scheduler;
    private final KeBackoff backoff = new KeBackoff();

    private @Nullable KeServer keServer;
    private @Nullable NtsSession session;
    private @Nullable Attempt attempt;
    private @Nullable Problem problem;
    private long nakDeadlineLocalNanos = Alarm.NEVER;
    private boolean wantsOtherServer;

    private record KeServer(InetSocketAddress address, Connector connector, Runnable onResult) {}

    NtsKeying(SourceSpec spec, SourceKeys keys, NameResolver resolver, Scheduler scheduler) {
        this.spec = spec;
        this.keys = keys;
        this.resolver = resolver;
        this.scheduler = scheduler;
    }

    @Override
    public void begin(InetSocketAddress server, boolean isUntried, Connector connector, Runnable onResult) {
        keServer = new KeServer(server, connector, onResult);
        backoff.serverChanged(isUntried);
    }

    @Override
    public void renewEarly() {
        wantsOtherServer = attempt == null;
        backoff.needed();
    }

    @Override
    public void endBackoff() {
        backoff.end();
    }

    /** Why the latest attempt failed, or why replies are refused. */
    @Override
    public @Nullable Problem problem() {
        return problem;
    }

    /** The pace of attempts is kept. */
    @Override
    public void end() {
        keServer = null;
        session = null;
        attempt = null;
        problem = null;
        wantsOtherServer = false;
    }

    @Override
    public long renewIfDue() {
        if (keServer == null || attempt != null) {
            return Alarm.NEVER;
        }
        long now = scheduler.nowLocalNanos();
        long due = Math.max(isReady() && !wantsOtherServer ? nakDeadlineLocalNanos : now, backoff.dueLocalNanos());
        if (now < due) {
            return due;
        }
        backoff.attempted(now);
        wantsOtherServer = false;
        Attempt started = new Attempt(keServer);
        attempt = started;
        keys.runNtsKe(spec, keServer.address(), started::locate, started::failed);
        return Alarm.NEVER;
    }

    /** One run of NTS-KE, and the lookup of the NTP server that it names. It does nothing once it is superseded. */
    private final class Attempt {
        private final KeServer server;

        Attempt(KeServer server) {
            this.server = server;
        }

        void locate(SourceKeys.Grant grant) {
            if (grant.host() == null) {
                adopt(grant, List.of(new InetSocketAddress(server.address().getAddress(), grant.port())));
            } else if (equals(attempt)) {
                resolver.resolve(
                        new ServerName(grant.host(), grant.port()),
                        addresses -> adopt(grant, addresses),
                        reason -> fail("NTS-KE named an NTP server, but " + reason));
            }
        }

        private void adopt(SourceKeys.Grant grant, List<InetSocketAddress> addresses) {
            List<InetSocketAddress> usable = addresses.stream()
                    .filter(address -> spec.binding().canReach(address.getAddress()))
                    .toList();
            if (usable.isEmpty()) {
                fail("NTS-KE named an NTP server that " + spec.binding().lack());
            } else if (equals(attempt)) {
                attempt = null;
                // If the last keys brought no verified reply, try the name's next address.
                int index = Math.floorMod(backoff.unprovenAttempts() - 1, usable.size());
                problem = server.connector().connect(usable.get(index), NtsKeying.this);
                if (problem == null) {
                    session = grant.session();
                    nakDeadlineLocalNanos = Alarm.NEVER;
                    backoff.succeeded();
                } else if (session == null && problem.equals(Problem.NO_OTHER_SERVER)) {
                    backoff.foundNoOther();
                }
                server.onResult().run();
            }
        }

        void failed(SourceKeys.Failure failure) {
            if (failure.isLocal()) {
                backoff.notSent();
            }
            fail(failure.reason());
        }

        private void fail(String reason) {
            if (equals(attempt)) {
                attempt = null;
                problem = Problem.of(reason);
                server.onResult().run();
            }
        }
    }

    @Override
    public Authentication scheme() {
        return Authentication.NTS;
    }

    @Override
    public boolean isReady() {
        return session != null && session.isReady();
    }

    @Override
    public void protect(ByteBuf packet) {
        requireNonNull(session).protect(packet);
    }

    @Override
    public Result verify(ByteBuf packet) {
        if (session == null) {
            return Result.REFUSED;
        }
        Result result = session.verify(packet);
        switch (result) {
            case AUTHENTIC -> {
                backoff.replyVerified();
                nakDeadlineLocalNanos = Alarm.NEVER;
                problem = null;
            }
            case NTS_NAK ->
                nakDeadlineLocalNanos = Math.min(nakDeadlineLocalNanos, scheduler.nowLocalNanos() + NAK_GRACE_NANOS);
            case REFUSED -> problem = Problem.of("its reply is refused: " + session.refusal());
        }
        return result;
    }
}
