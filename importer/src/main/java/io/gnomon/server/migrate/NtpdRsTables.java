package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.tomlj.TomlTable;

/** Translates ntpd-rs's ntp.toml. The defaults are those of ntp.toml(5). */
final class NtpdRsTables {
    private static final long MIN_SOURCES = 3;
    private static final long UNSYNCHRONISED_STRATUM = 16;
    private static final String STEP_LIMIT = "single-step-panic-threshold";

    /** Keys whose absence changes nothing for clients or operators, by a pattern, and why. */
    private static final Map<String, String> NOT_NEEDED = Map.of(
            "observation-(path|permissions)", "gnomon status and gnomon sources find the server by themselves",
            "key-storage-path", "gnomon keeps its cookie keys in state-dir",
            "ansi-colors|warn-on-jump", "gnomon logs plain text, and every step",
            "algorithm", "it tunes an algorithm that gnomon does not have");

    /** What is different without a key, by a pattern of keys. */
    private static final Map<String, String> LOST = Map.of(
            "startup-step-panic-threshold", "the first setting of the clock has no limit",
            "accumulated-step-panic-threshold", "gnomon limits each step, and not their sum",
            "metrics-exporter-listen", "gnomon's metrics have other names, and are served at http.listen",
            "log-path.*", "gnomon logs to standard error",
            "reference-id", "local time is announced as LOCL",
            "initial-poll-interval", "gnomon starts at min-poll",
            "stale-key-count", "a cookie lasts seven changes of the key",
            "ignore", "any address of the pool may be followed",
            "precision|accuracy|measurement_noise_estimate", "gnomon works out the error bound from the samples");

    private final Draft draft;
    private final TomlSection root;

    private NtpdRsTables(TomlSection root, Draft draft) {
        this.root = root;
        this.draft = draft;
    }

    static void translate(TomlSection root, Draft draft) {
        SharedDifferences.noteHostClock(draft);
        NtpdRsTables tables = new NtpdRsTables(root, draft);
        CredentialFiles credentials = new CredentialFiles(draft);
        new NtpdRsSources(draft, credentials).translate(root);
        new NtpdRsServers(draft).translate(root);
        draft.attempt(root.line("nts-ke-server"), () -> tables.keyExchange(credentials));
        tables.read("keyset", tables::keyset);
        tables.read("synchronization", tables::synchronisation);
        tables.read("observability", tables::observability);
        noteLeftOver(root, draft);
        draft.setByDefault(ClockLimits.MIN_SOURCES.path, MIN_SOURCES, "ntpd-rs's default.");
        SharedDifferences.noteSteps(draft);
        draft.differs("Beyond clock.max-step gnomon does not exit, but stays unsynchronised.");
        SharedDifferences.carryHoldover(draft);
        SharedDifferences.carryControlSocket(draft);
        draft.differs("ntp-ctl cannot talk to gnomon. Use gnomon status and gnomon sources.");
    }

    static void noteLeftOver(TomlSection section, Draft draft) {
        for (String key : section.leftOver()) {
            Line line = section.line(key);
            UnsupportedDirectives.find(NOT_NEEDED, key)
                    .ifPresentOrElse(
                            reason -> draft.notNeeded(line, reason),
                            () -> draft.lost(
                                    line, UnsupportedDirectives.find(LOST, key).orElse("gnomon has no such setting")));
        }
    }

    private void read(String key, Consumer<TomlSection> translation) {
        draft.attempt(
                root.line(key),
                () -> root.section(key).ifPresent(section -> {
                    draft.attempt(section.line, () -> translation.accept(section));
                    noteLeftOver(section, draft);
                }));
    }

    private void keyExchange(CredentialFiles credentials) {
        List<TomlSection> servers = root.sections("nts-ke-server");
        List<String> places = new ArrayList<>();
        Set<List<String>> identities = new HashSet<>();
        for (TomlSection server : servers) {
            draft.attempt(server.line, () -> {
                String place = server.requiredText("listen");
                List<String> identity =
                        List.of(server.requiredText("certificate-chain-path"), server.requiredText("private-key-path"));
                if (!identities.contains(identity)) {
                    credentials.identity(server.line, "nts.certificate", identity.getFirst());
                    credentials.identity(server.line, "nts.private-key", identity.getLast());
                    identities.add(identity);
                }
                places.add(place);
                keyExchangeOptions(server);
                noteLeftOver(server, draft);
            });
        }
        credentials.finishIdentity(true, Map.of("nts.listen", places));
    }

    private void keyExchangeOptions(TomlSection server) {
        Map.of("ntp-port", "nts.ntp-port", "concurrent-connections", "nts.max-connections")
                .forEach((key, path) -> server.whole(key).ifPresent(value -> draft.set(server.line(key), path, value)));
        server.text("ntp-server").ifPresent(name -> draft.set(server.line("ntp-server"), "nts.ntp-server", name));
        server.whole("key-exchange-timeout-ms")
                .ifPresent(millis -> draft.set(
                        server.line("key-exchange-timeout-ms"), "nts.timeout", BigDecimal.valueOf(millis, 3)));
    }

    private void keyset(TomlSection section) {
        section.whole("key-rotation-interval")
                .ifPresent(seconds -> draft.set(section.line("key-rotation-interval"), "nts.rotation", seconds));
    }

    private void observability(TomlSection section) {
        section.text("log-level")
                .ifPresent(level ->
                        draft.set(section.line("log-level"), "log-level", level.equals("trace") ? "debug" : level));
    }

    private void synchronisation(TomlSection section) {
        section.whole("minimum-agreeing-sources")
                .ifPresent(
                        count -> ClockLimits.MIN_SOURCES.set(section.line("minimum-agreeing-sources"), count, draft));
        section.whole("local-stratum")
                .filter(stratum -> stratum < UNSYNCHRONISED_STRATUM)
                .ifPresent(stratum -> ClockLimits.LOCAL_STRATUM.set(section.line("local-stratum"), stratum, draft));
        section.take(STEP_LIMIT).ifPresent(limit -> stepLimit(section.line(STEP_LIMIT), limit));
    }

    private void stepLimit(Line line, Object limit) {
        Collection<Object> directions =
                limit instanceof TomlTable table ? table.toMap().values() : List.of(limit);
        if (limit instanceof TomlTable) {
            draft.changed(line, "the lesser limit holds in both directions");
        }
        directions.stream()
                .map(String::valueOf)
                .filter(seconds -> !seconds.matches("inf|Infinity"))
                .map(Line::decimal)
                .min(Comparator.naturalOrder())
                .ifPresentOrElse(
                        seconds -> ClockLimits.MAX_STEP.set(line, seconds, draft),
                        () -> draft.set(line, ClockLimits.MAX_STEP.path, Hocon.NULL));
    }
}
