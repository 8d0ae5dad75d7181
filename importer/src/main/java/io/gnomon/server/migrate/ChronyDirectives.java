package io.gnomon.server.migrate;

import io.gnomon.core.wire.Header;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import io.gnomon.server.settings.HostPort;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Translates the lines of a chrony.conf. The defaults are those of chrony.conf(5). */
final class ChronyDirectives {
    private final Draft draft;
    private final ChronyAccess access = new ChronyAccess();
    private final ChronySelection selection = new ChronySelection();
    private final Acquisition acquisition = new Acquisition();
    private final ListenEntries listening = new ListenEntries();
    private final ChronyTimekeeping timekeeping;
    private final ChronySourceFolders folders;
    private final ChronyClocks clocks;
    private final CredentialFiles credentials;
    private final ChronyNts nts;
    private final ChronyMonitoring monitoring;
    private final Set<String> timestampingInterfaces = new LinkedHashSet<>();
    private boolean limitsRate;

    private ChronyDirectives(Draft draft) {
        this.draft = draft;
        timekeeping = new ChronyTimekeeping(draft);
        folders = new ChronySourceFolders(draft);
        monitoring = new ChronyMonitoring(draft);
        clocks = new ChronyClocks(draft);
        credentials = new CredentialFiles(draft);
        nts = new ChronyNts(draft, credentials);
    }

    static void translate(List<Line> lines, Draft draft) {
        SharedDifferences.noteHostClock(draft);
        ChronyDirectives directives = new ChronyDirectives(draft);
        lines.forEach(line -> draft.attempt(line, () -> directives.add(line)));
        directives.finish();
    }

    private void add(Line line) {
        switch (line.directive()) {
            case "server", "pool", "peer" -> {
                if (NtpdClocks.isClock(line)) {
                    timekeeping.addClockAddress(line);
                } else {
                    draft.addNetworkSource(line);
                }
            }
            case "sourcedir" -> folders.add(line);
            case "refclock" -> clocks.add(line);
            case "authselectmode" -> selection.add(line);
            case "bindacqaddress", "bindacqdevice" -> acquisition.add(line);
            case "acquisitionport" -> acquisitionPort(line);
            case "dscp" -> draft.set(line, "dscp", Line.whole(line.argument(0)));
            case "hwtimestamp" -> timestamps(line);
            case "allow", "deny" -> access.add(line);
            case "ratelimit" -> rateLimit(line);
            case "bindaddress" -> listening.replaceFamily(line, Networks.literal(line.argument(0)));
            case "binddevice" -> listening.keepTo(line, line.argument(0));
            case "port" -> listening.port = ListenEntries.port(line.argument(0));
            case "broadcast" -> broadcast(line);
            case "keyfile" -> credentials.keys(line, "chrony", List.of());
            case "log" -> log(line);
            case "cmdallow", "cmddeny", "cmdport", "bindcmdaddress", "bindcmddevice" -> monitoring.add(line);
            default -> {
                if (!timekeeping.add(line) && !nts.add(line)) {
                    UnsupportedDirectives.note(line, draft);
                }
            }
        }
    }

    private void finish() {
        boolean watchesFolders = folders.finish(holdAuthenticated -> !acquisition.isBound()
                && selection.followsPlain(holdAuthenticated || draft.hasSource(Draft::isAuthenticated)));
        access.finish(draft);
        clocks.finish();
        acquisition.finish(draft);
        timekeeping.finish(listening);
        listening.finish(draft);
        nts.finish(listening, limitsRate);
        selection.finish(draft, watchesFolders);
        if (!limitsRate) {
            draft.setByDefault("rate-limit.enabled", false, "Without ratelimit, chrony limits no one.");
        }
        monitoring.finish();
    }

    private void acquisitionPort(Line line) {
        int port = ListenEntries.port(line.argument(0));
        draft.set(line, "acquisition-port", port == 0 ? Hocon.NULL : port);
    }

    private void rateLimit(Line line) {
        Options options = new Options(line, 0, "");
        double perSecond = Math.pow(2, (double) -options.whole("interval").orElse(3L));
        draft.set(
                List.of(line),
                RateLimits.of(line, draft, perSecond, options.whole("burst").orElse(8L)));
        draft.set(line, "rate-limit.kiss", options.whole("kod").orElse(0L) != 0);
        limitsRate = true;
        options.flag("leak");
        draft.changed(
                line,
                "over the rate limit gnomon gives no time at all, whereas chrony lets some replies leak; an"
                        + " IPv6 /64 counts as one client");
        draft.leftOut(line, options);
    }

    private void timestamps(Line line) {
        timestampingInterfaces.add(line.argument(0));
        draft.set(line, "hardware-timestamps", List.copyOf(timestampingInterfaces));
        draft.changed(
                line, "the card must be set up, and peers get no hardware timestamps; see hardware-timestamps.md");
        draft.leftOut(line, new Options(line, 1, "rxfilter"));
    }

    private void broadcast(Line line) {
        long seconds = Math.max(1, Line.whole(line.argument(0)));
        long poll = Math.round(Math.log((double) seconds) / Math.log(2));
        if (1L << poll != seconds) {
            draft.changed(line, "the interval is " + (1L << poll) + " s, a power of two");
        }
        int port = line.arguments().size() > 2 ? ListenEntries.port(line.argument(2)) : Header.NTP_PORT;
        draft.broadcasts.add(new Draft.Proposal(
                List.of(line),
                new TreeMap<>(Map.of("address", new HostPort(line.argument(1), port).toString(), "poll", poll))));
    }

    private void log(Line line) {
        if (Stream.of("tracking", "measurements", "rawmeasurements", "statistics", "selection", "refclocks")
                .noneMatch(line::has)) {
            throw new Untranslatable("gnomon keeps no such log");
        }
        LogDirectives.set(line, draft);
    }
}
