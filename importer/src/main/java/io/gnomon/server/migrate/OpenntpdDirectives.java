package io.gnomon.server.migrate;

import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Translates the lines of OpenNTPD's ntpd.conf. It listens only where it is told to, and there it answers everyone. */
final class OpenntpdDirectives {
    private final Draft draft;
    private final Acquisition acquisition = new Acquisition();
    private final Set<InetAddress> addresses = new LinkedHashSet<>();
    private final List<Line> listenLines = new ArrayList<>();

    private OpenntpdDirectives(Draft draft) {
        this.draft = draft;
    }

    static void translate(Path file, String text, Draft draft) {
        SharedDifferences.noteHostClock(draft);
        OpenntpdDirectives directives = new OpenntpdDirectives(draft);
        for (Line line : new LineReader().parse(file, joinContinued(text).replace('\'', '"'))) {
            draft.meet(line);
            draft.attempt(line, () -> directives.add(line));
        }
        directives.finish();
    }

    /** A backslash continues a line, even a comment. Blank lines take the place of those joined, to keep the numbers. */
    private static String joinContinued(String text) {
        StringBuilder joined = new StringBuilder();
        int pending = 0;
        for (String line : text.lines().toList()) {
            boolean continues = line.endsWith("\\");
            joined.append(line, 0, line.length() - (continues ? 1 : 0));
            pending++;
            if (!continues) {
                joined.repeat('\n', pending);
                pending = 0;
            }
        }
        return joined.toString();
    }

    private void add(Line line) {
        switch (line.directive()) {
            case "listen" -> listen(line);
            case "server", "servers" -> source(line);
            case "query" -> acquisition.add(line);
            case "constraint", "constraints" ->
                throw new Untranslatable(
                        "gnomon does not check its sources against HTTPS; add one with nts = true and require = true");
            case "sensor" ->
                throw new Untranslatable(
                        "gnomon reads no such sensors; a receiver is { gnss = DEVICE }, and a hypervisor's clock { phc = DEVICE }");
            default -> UnsupportedDirectives.note(line, draft);
        }
    }

    private void listen(Line line) {
        if (!line.argument(0).equalsIgnoreCase("on")) {
            throw new Untranslatable("it must read \"listen on ADDRESS\"");
        }
        Options options = new Options(line, 2, "");
        options.dropIfZero("rtable");
        if (!options.leftOut(Map.of()).isEmpty()) {
            throw new Untranslatable("gnomon has no such option; for a VRF, give the entry of listen an interface");
        }
        addresses.addAll(
                switch (line.argument(1)) {
                    case "*" -> ListenEntries.WILDCARDS;
                    case "localhost" -> List.of(Networks.literal("127.0.0.1"), Networks.literal("::1"));
                    default -> List.of(Networks.literal(line.argument(1)));
                });
        listenLines.add(line);
    }

    private void source(Line line) {
        String host = line.argument(0);
        boolean isAddress = AddressLiteral.isAddress(host);
        boolean isPool = line.directive().equals("servers") && !isAddress;
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put(isPool ? "pool" : "server", isAddress && host.contains(":") ? "[" + host + "]" : host);
        if (isPool) {
            draft.changed(line, "gnomon follows four of the name's addresses, and not up to eight; count changes that");
        }
        // An address in "query from" holds only for the servers below it.
        acquisition.bindAddress(host, entry, draft);
        new Options(line, 1, "")
                .leftOut(Map.of(
                        "weight", "gnomon weighs sources by their error bounds, and prefer favours one",
                        "trusted", "it only waives the constraints"))
                .forEach(remark -> draft.changed(line, remark));
        draft.source(line, entry);
    }

    private void finish() {
        ListenEntries listening = new ListenEntries();
        listening.replaceAll(
                listenLines,
                addresses.stream()
                        .filter(address -> !ListenEntries.isUnderWildcard(address, addresses))
                        .map(address -> new ListenEntries.Place(address, ""))
                        .toList());
        listening.finish(draft);
        if (!addresses.isEmpty()) {
            draft.allow.addAll(List.of(Networks.ALL_IPV4.toString(), Networks.ALL_IPV6.toString()));
            draft.setByDefault("rate-limit.enabled", false, "OpenNTPD limits no one.");
        }
        draft.setByDefault(ClockLimits.MAX_STEP.path, Hocon.NULL, "OpenNTPD follows a change of any size.");
        draft.differs("After its start OpenNTPD only slews, however far its sources jump.");
        SharedDifferences.noteSteps(draft);
        SharedDifferences.carryHoldover(draft);
        SharedDifferences.carryControlSocket(draft);
        draft.differs("ntpctl cannot talk to gnomon. Use gnomon status and gnomon sources.");
    }
}
