package io.gnomon.server.migrate;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.SourceLine;
import io.gnomon.server.directive.Untranslatable;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** ntpd-rs's {@code [[source]]} and {@code [source-defaults]}. */
final class NtpdRsSources {
    private static final String POLLS = "poll-interval-limits";
    private static final String AUTHORITY = "certificate-authority";

    private final Draft draft;
    private final CredentialFiles credentials;
    private final Map<Line, Optional<String>> authorities = new LinkedHashMap<>();
    private Polls defaults = new Polls(4, 10);

    private record Polls(long min, long max) {}

    NtpdRsSources(Draft draft, CredentialFiles credentials) {
        this.draft = draft;
        this.credentials = credentials;
    }

    void translate(TomlSection root) {
        draft.attempt(
                root.line("source-defaults"),
                () -> root.section("source-defaults").ifPresent(section -> {
                    defaults = polls(section);
                    NtpdRsTables.noteLeftOver(section, draft);
                }));
        draft.attempt(
                root.line("source"),
                () -> root.sections("source").forEach(source -> draft.attempt(source.line, () -> add(source))));
        trustAuthorities();
    }

    private void add(TomlSection source) {
        String mode = source.requiredText("mode");
        Map<String, Object> entry = new LinkedHashMap<>();
        switch (mode) {
            case "server", "nts", "pool", "nts-pool" -> onNetwork(source, mode, entry);
            case "sock" -> {
                entry.put("sock", source.line.path(source.requiredText("path")).toString());
                draft.changed(source.line, "the user gnomon must be able to make this socket; see gps-appliance.md");
            }
            case "pps" -> {
                if (!(source.take("period").orElse(1L) instanceof Number period) || period.doubleValue() != 1) {
                    throw new Untranslatable("gnomon takes only pulses that mark the seconds of UTC");
                }
                entry.put("pps", source.line.path(source.requiredText("path")).toString());
            }
            default -> throw new Untranslatable("gnomon has no source of the mode " + mode);
        }
        draft.source(source.line, entry);
        NtpdRsTables.noteLeftOver(source, draft);
    }

    private void onNetwork(TomlSection source, String mode, Map<String, Object> entry) {
        boolean isPool = mode.endsWith("pool");
        entry.put(isPool ? "pool" : "server", source.requiredText("address"));
        if (isPool) {
            source.whole("count")
                    .ifPresent(count ->
                            entry.put("count", draft.clamp(source.line, "count", count, 1, SourceLine.MAX_POOL_COUNT)));
        }
        Polls polls = polls(source);
        entry.put("min-poll", polls.min);
        entry.put("max-poll", Math.max(polls.min, polls.max));
        if (!source.take("ntp-version").orElse(4L).equals(4L)) {
            draft.changed(source.line, "gnomon asks in NTP version 4");
        }
        if (mode.startsWith("nts")) {
            entry.put("nts", true);
            authorities.put(source.line, source.text(AUTHORITY));
        }
    }

    private Polls polls(TomlSection section) {
        return section.section(POLLS)
                .map(limits -> new Polls(poll(limits, "min", defaults.min), poll(limits, "max", defaults.max)))
                .orElse(defaults);
    }

    private long poll(TomlSection limits, String key, long fallback) {
        return draft.clamp(
                limits.line,
                key,
                limits.whole(key).orElse(fallback),
                SourceOptions.LOWEST_POLL,
                SourceOptions.HIGHEST_POLL);
    }

    /** All of gnomon's NTS sources share one list, so one source's own authority could vouch for the others there. */
    private void trustAuthorities() {
        boolean isShared = Set.copyOf(authorities.values()).size() == 1;
        authorities.forEach((line, authority) -> authority.ifPresent(file -> {
            if (!isShared) {
                draft.changed(
                        line, AUTHORITY + " is left out, since in nts.trust it could vouch for the other sources too");
            } else if (!credentials.hasAuthorities()) {
                draft.attempt(line, () -> credentials.trust(line, file));
            }
        }));
        credentials.finishTrust(true);
        if (!authorities.isEmpty()) {
            draft.setByDefault("nts.tolerate-clock", "none", "ntpd-rs checks a certificate by the host's clock.");
        }
    }
}
