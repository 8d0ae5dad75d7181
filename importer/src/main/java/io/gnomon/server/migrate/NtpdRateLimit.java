package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** ntpd's rate limit: {@code limit} or {@code discard} says how much, and the flag {@code limited} for whom. */
final class NtpdRateLimit {
    private static final long NTPSEC_BURST = 20;
    private static final long CLASSIC_BURST = 8;

    private final Draft draft;
    private @Nullable Line stated;

    NtpdRateLimit(Draft draft) {
        this.draft = draft;
    }

    void add(Line line) {
        stated = line;
    }

    /** @param exempt the networks that are served without a limit */
    void finish(boolean isAnyLimited, List<String> exempt, boolean kisses) {
        if (!isAnyLimited) {
            draft.setByDefault("rate-limit.enabled", false, "No network is limited.");
            draft.attemptIfPresent(
                    stated, line -> draft.notNeeded(line, "no restrict line has limited, so it applies to no one"));
            return;
        }
        draft.setByDefault("rate-limit.exempt", exempt, "");
        draft.setByDefault("rate-limit.kiss", kisses, "");
        draft.attemptIfPresent(stated, this::read);
        if (stated == null) {
            draft.differs(
                    "The rate limit is NTPsec's default, which holds there even without limited: a request a second,"
                            + " in bursts of 20. Classic ntpd allows one in 8 s.");
        }
        draft.setByDefault("rate-limit.per-second", 1, "NTPsec's default.");
        draft.setByDefault("rate-limit.burst", NTPSEC_BURST, "");
        draft.differs(
                "The rate limit counts an IPv6 /64 as one client, has no least spacing between requests, and lets a"
                        + " client that is over it go on at the permitted rate.");
    }

    private void read(Line line) {
        Options options = new Options(line, 0, "");
        boolean isNtpsecs = line.directive().equals("limit");
        double perSecond = isNtpsecs
                ? options.decimal("average").orElse(BigDecimal.ONE).doubleValue()
                : Math.pow(2, (double) -options.whole("average").orElse(3L));
        long burst =
                isNtpsecs ? options.decimal("burst").map(BigDecimal::longValue).orElse(NTPSEC_BURST) : CLASSIC_BURST;
        draft.set(List.of(line), RateLimits.of(line, draft, perSecond, burst));
        draft.leftOut(line, options);
    }
}
