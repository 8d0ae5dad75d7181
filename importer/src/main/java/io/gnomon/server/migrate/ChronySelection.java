package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** {@code authselectmode}, by which chrony keeps plain sources from overruling authenticated ones even if it is absent. */
final class ChronySelection {
    private String mode = "mix";

    void add(Line line) {
        String word = line.argument(0).toLowerCase(Locale.ROOT);
        if (!Set.of("require", "prefer", "mix", "ignore").contains(word)) {
            throw new Untranslatable("the mode must be require, prefer, mix or ignore");
        }
        mode = word;
    }

    boolean followsPlain(boolean isAnyAuthenticated) {
        return !mode.equals("require") && !(mode.equals("prefer") && isAnyAuthenticated);
    }

    /** @param expectsPlain whether further sources, which may be plain, can appear while the server runs */
    void finish(Draft draft, boolean expectsPlain) {
        List<Draft.Proposal> voters = draft.sources.stream()
                .filter(source -> !source.values().containsKey("no-select"))
                .toList();
        List<Draft.Proposal> plain =
                voters.stream().filter(source -> isPlain(source.values())).toList();
        boolean isAnyAuthenticated = voters.stream().anyMatch(source -> Draft.isAuthenticated(source.values()));
        if (!followsPlain(isAnyAuthenticated)) {
            plain.forEach(source -> source.values().put("no-select", true));
        } else if (mode.equals("mix") && isAnyAuthenticated && (expectsPlain || !plain.isEmpty())) {
            for (Draft.Proposal source : voters) {
                if (!isPlain(source.values()) && !source.values().containsKey("pps")) {
                    source.values().put("require", true);
                    draft.changed(
                            source.lines().getFirst(),
                            "it gets require = true, so no time is followed unless an authenticated source agrees. Plain sources cannot overrule it, but enough of them can stop it being followed");
                }
            }
        }
    }

    private static boolean isPlain(Map<String, Object> entry) {
        return Draft.isOnNetwork(entry) && !Draft.isAuthenticated(entry);
    }
}
