package io.gnomon.server.migrate;

import java.util.Set;
import java.util.stream.Stream;

/** What gnomon does otherwise than the other daemons, without any line asking for it. */
final class SharedDifferences {
    private static final String CONTROL_SOCKET = "/run/gnomon/control";

    private SharedDifferences() {}

    /** The old daemon steered the host's clock, unless its configuration or its command line said otherwise. */
    static void noteHostClock(Draft draft) {
        draft.differs("The host's clock is no longer steered: gnomon keeps and serves a clock of its own. To steer the"
                + " host's too, set clock.steer-system-clock = true and give it CAP_SYS_TIME.");
    }

    /** The others go on serving without a source for as long as they run. */
    static void carryHoldover(Draft draft) {
        draft.setByDefault(
                ClockLimits.MAX_HOLDOVER.path,
                "365 d",
                "The old daemon has no limit, so only the error bound ends holdover.");
        draft.differs("Without sources, gnomon's error bound grows by clock.stability-ppm or more (1.3 s a day unless"
                + " that is set), and far faster soon after a start on sources whose own bound is wide. Once it passes clock.max-distance, or after"
                + " clock.max-holdover, gnomon falls back on local time if that is set, or else says that it is"
                + " unsynchronised.");
    }

    static void carryControlSocket(Draft draft) {
        draft.setByDefault("control-socket", CONTROL_SOCKET, "For gnomon reload and gnomon step.");
    }

    /** For a daemon that cannot be told how to step. */
    static void noteSteps(Draft draft) {
        draft.differs("gnomon steps at the start by any amount. Later it steps once an error over clock.step-threshold"
                + " has lasted for clock.step-after (60 s), and until then widens its bound or says that it is"
                + " unsynchronised.");
    }

    static void note(Dialect dialect, Draft draft) {
        draft.differs("The root delay and dispersion in replies are gnomon's own error bound, which is often wider.");
        if (draft.sources.stream().anyMatch(SharedDifferences::burstsUnasked)) {
            boolean hasIburst =
                    Set.of(Dialect.CHRONY, Dialect.NTPD, Dialect.NTPSEC).contains(dialect);
            draft.differs("Every server is first asked six times, 2 s apart"
                    + (hasIburst ? ", even without iburst" : "") + ". burst = false stops that.");
        }
        if (draft.hasSource(entry -> Stream.of("gnss", "gpsd", "shm", "sock").anyMatch(entry::containsKey))) {
            draft.differs(
                    "After a receiver's cold start, gnomon may wait 13 minutes before it vouches for that receiver"
                            + " alone, since its leap count may be stale. trust-leap-count = true on the source waives the wait.");
        }
        if (draft.hasSource(entry -> !Draft.isOnNetwork(entry) && !entry.containsKey("reference-id"))) {
            draft.differs(
                    "A reference clock without a refid is announced as GPS, PPS or PHC. reference-id changes that.");
        }
        if (draft.hasSource(entry -> entry.containsKey("peer"))) {
            draft.differs("A peer is heard only if access.allow admits its address.");
        }
        if (draft.has("nts.certificate")) {
            draft.differs(
                    "The old daemon's NTS cookies are not accepted, so each NTS client makes one new key exchange.");
        }
        draft.differs(
                "Status and metrics are served over HTTP on 127.0.0.1:10123. http.listen = null closes that port.");
    }

    private static boolean burstsUnasked(Draft.Proposal source) {
        return Stream.of("server", "pool").anyMatch(source.values()::containsKey)
                && source.lines().getFirst().arguments().stream().noneMatch("iburst"::equalsIgnoreCase);
    }
}
