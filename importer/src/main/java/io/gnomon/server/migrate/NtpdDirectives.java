package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Translates the lines of an ntp.conf, be it NTPsec's or the reference implementation's. */
final class NtpdDirectives {
    private static final Pattern KEY_RANGE =
            Pattern.compile("\\(\\s*(\\d{1,5})\\s*\\.\\.\\.\\s*(\\d{1,5})\\s*\\)|\\S+");

    private static final int EXPEDITED_FORWARDING = 46;

    private final Draft draft;
    private final Dialect dialect;
    private final List<Line> lines;
    private final ListenEntries listening = new ListenEntries();
    private final NtpdInterfaces interfaces = new NtpdInterfaces();
    private final NtpdRestrictions restrictions;
    private final NtpdRateLimit rateLimit;
    private final NtpdTimekeeping timekeeping;
    private final NtpdClocks clocks;
    private final CredentialFiles credentials;
    private final Set<Long> trustedKeys = new TreeSet<>();
    private boolean servesNts;

    private NtpdDirectives(List<Line> lines, Dialect dialect, Draft draft) {
        this.draft = draft;
        this.dialect = dialect;
        this.lines = lines;
        restrictions = new NtpdRestrictions(dialect, draft);
        rateLimit = new NtpdRateLimit(draft);
        timekeeping = new NtpdTimekeeping(draft);
        clocks = new NtpdClocks(lines, draft);
        credentials = new CredentialFiles(draft);
    }

    static void translate(List<Line> lines, Dialect dialect, Draft draft) {
        NtpdDirectives directives = new NtpdDirectives(lines, dialect, draft);
        if (!directives.isDisabled("ntp")) {
            SharedDifferences.noteHostClock(draft);
        }
        // Other lines depend on the keys, wherever those stand.
        lines.stream()
                .sorted(Comparator.comparing(line -> switch (line.directive()) {
                    case "trustedkey" -> 0;
                    case "keys" -> 1;
                    default -> 2;
                }))
                .forEach(line -> draft.attempt(line, () -> directives.add(line)));
        directives.finish();
    }

    private void add(Line line) {
        switch (line.directive()) {
            case "server", "pool", "peer", "manycastclient" -> source(line);
            case "refclock" -> clocks.add(line);
            case "fudge" -> clocks.checkFudge(line);
            case "restrict", "unrestrict" -> restrictions.add(line);
            case "interface", "nic" -> interfaces.add(line, draft);
            case "limit", "discard" -> rateLimit.add(line);
            case "trustedkey" -> trust(line);
            case "keys" -> keys(line);
            case "nts" -> nts(line);
            case "tos" -> timekeeping.addSelection(line);
            case "tinker" -> timekeeping.addSteps(line);
            case "statistics", "filegen" -> statistics(line);
            case "enable", "disable" -> flags(line);
            case "leapfile" ->
                draft.set(line, "clock.leap-file", line.path(line.argument(0)).toString());
            case "leapsmearinterval" -> smear(line);
            case "broadcast" -> broadcast(line);
            case "manycastserver" -> {
                listening.addManycastGroups(line);
                draft.changed(line, "a group is heard only by a listener on 0.0.0.0 or [::]");
            }
            case "dscp" -> draft.set(line, "dscp", Line.whole(line.argument(0)));
            case "allow", "listen" ->
                draft.closes(line, "it belongs to a daemon that serves only whom it is told to; say which with --from");
            default -> UnsupportedDirectives.note(line, draft);
        }
    }

    private void finish() {
        clocks.finish();
        timekeeping.finish();
        restrictions.finish(listening, rateLimit);
        interfaces.finish(listening);
        listening.finish(draft);
        credentials.finishIdentity(servesNts, Map.of());
        credentials.finishTrust(!credentials.hasAuthorities());
        if (draft.hasSource(entry -> entry.containsKey("nts"))) {
            draft.setByDefault("nts.tolerate-clock", "none", "ntpd checks a certificate by the host's clock.");
        }
        SharedDifferences.carryControlSocket(draft);
        draft.setByDefault("dscp", EXPEDITED_FORWARDING, "ntpd's default.");
        if (dialect == Dialect.NTPD && draft.has("rate-limit.enabled")) {
            draft.differs(
                    "There is no rate limit, as in classic ntpd without limited. NTPsec limits the default rule all the"
                            + " same; if the file is NTPsec's, say --from ntpsec.");
        }
        if (dialect == Dialect.NTPD && draft.has("keys-file")) {
            draft.differs(
                    "A peer that is not listed never becomes a source, even with a trusted key; see accept-peers.");
        }
    }

    private void source(Line line) {
        if (NtpdClocks.isClock(line)) {
            clocks.add(line);
        } else if (line.directive().equals("peer") && dialect == Dialect.NTPSEC) {
            // NTPsec has no symmetric mode, and reads peer as server.
            draft.addNetworkSource(new Line(line.file(), line.number(), line.text(), "server", line.arguments()));
        } else {
            draft.addNetworkSource(line);
        }
    }

    private void statistics(Line line) {
        if (isDisabled("stats") || line.has("disable")) {
            draft.notNeeded(line, "the original does not write these files");
        } else if (Stream.of("loopstats", "peerstats", "rawstats", "clockstats").anyMatch(line::has)) {
            LogDirectives.set(line, draft);
        } else {
            throw new Untranslatable("gnomon keeps no such file; its counters are at /metrics");
        }
    }

    private void flags(Line line) {
        boolean enables = line.directive().equals("enable");
        if (line.arguments().stream()
                .allMatch(flag -> flag.matches(
                        enables
                                ? "auth|kernel|monitor|ntp|pll|stats"
                                : "kernel|monitor|ntp|stats|bclient|calibrate|mode7"))) {
            draft.notNeeded(line, "gnomon has no such switch, and neither clients nor sources can tell");
        } else {
            throw new Untranslatable(
                    "gnomon has no such switch; it takes unasked peers and broadcasts only with a key");
        }
    }

    private boolean isDisabled(String flag) {
        return lines.stream()
                .filter(line -> line.directive().matches("enable|disable") && line.has(flag))
                .reduce((_, later) -> later)
                .filter(line -> line.directive().equals("disable"))
                .isPresent();
    }

    private void trust(Line line) {
        Matcher ids = KEY_RANGE.matcher(String.join(" ", line.arguments()));
        while (ids.find()) {
            long first = Line.whole(Objects.requireNonNullElse(ids.group(1), ids.group()));
            long last = Line.whole(Objects.requireNonNullElse(ids.group(2), ids.group()));
            LongStream.rangeClosed(first, last).forEach(trustedKeys::add);
        }
        if (lines.stream().noneMatch(other -> other.directive().equals("keys"))) {
            throw new Untranslatable("no keys line names the file; set keys-file and trusted-keys");
        }
    }

    private void keys(Line line) {
        if (trustedKeys.isEmpty()) {
            draft.notNeeded(line, "with no trustedkey, none of its keys is in force");
        } else {
            credentials.keys(line, "ntpd", List.copyOf(trustedKeys));
        }
    }

    private void nts(Line line) {
        Options options = new Options(line, 0, "cert key ca cookie mintls maxtls tlsciphersuites aead");
        options.word("ca").ifPresent(location -> credentials.trust(line, location));
        options.word("cert").ifPresent(file -> credentials.identity(line, "nts.certificate", file));
        options.word("key").ifPresent(file -> credentials.identity(line, "nts.private-key", file));
        if (options.flag("enable")) {
            servesNts = true;
        }
        if (options.flag("disable")) {
            servesNts = false;
        }
        draft.leftOut(line, options);
    }

    private void smear(Line line) {
        if (Line.whole(line.argument(0)) != 0) {
            listening.smear(line, draft);
        }
    }

    private void broadcast(Line line) {
        Options options = new Options(line, 1, "");
        if (options.flag("autokey")) {
            throw new Untranslatable("gnomon has no Autokey; use a key");
        }
        Map<String, Object> entry = new LinkedHashMap<>(Map.of("address", line.argument(0)));
        options.whole("minpoll").ifPresent(poll -> entry.put("poll", poll));
        options.whole("key").ifPresent(key -> entry.put("key", key));
        draft.leftOut(line, options);
        draft.broadcasts.add(new Draft.Proposal(List.of(line), entry));
    }
}
