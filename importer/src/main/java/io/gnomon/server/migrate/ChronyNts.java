package io.gnomon.server.migrate;

import io.gnomon.core.nts.KeMessage;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigDecimal;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** chrony's directives for NTS, as a server and as a client. */
final class ChronyNts {
    private static final long ROTATION_SECONDS = 7 * 86_400;
    private static final long LONGEST_ROTATION_SECONDS = 365 * 86_400;
    private static final long MAX_CONNECTIONS = 1024;

    private final Draft draft;
    private final CredentialFiles credentials;
    private int port = KeMessage.DEFAULT_PORT;
    private boolean trustsSystem = true;
    private @Nullable Line rateLimit;

    ChronyNts(Draft draft, CredentialFiles credentials) {
        this.draft = draft;
        this.credentials = credentials;
    }

    /** Returns whether the line is one of these. */
    boolean add(Line line) {
        switch (line.directive()) {
            case "ntsservercert" -> credentials.identity(line, "nts.certificate", line.argument(0));
            case "ntsserverkey" -> credentials.identity(line, "nts.private-key", line.argument(0));
            case "ntsport" -> port = ListenEntries.port(line.argument(0));
            case "ntsntpserver" -> draft.set(line, "nts.ntp-server", line.argument(0));
            case "ntsrotate" -> rotation(line);
            case "ntsratelimit" -> rateLimit = line;
            case "ntsprocesses" -> draft.set(line, "nts.threads", Math.clamp(Line.whole(line.argument(0)), 1, 64));
            case "maxntsconnections" ->
                draft.set(
                        line,
                        "nts.max-connections",
                        draft.clamp(line, "the limit", Line.whole(line.argument(0)), 1, MAX_CONNECTIONS));
            case "ntstrustedcerts" -> trust(line);
            case "nosystemcert" -> trustsSystem = false;
            case "nocerttimecheck" ->
                draft.set(line, "nts.tolerate-clock", Line.whole(line.argument(0)) > 0 ? "any" : "none");
            default -> {
                return false;
            }
        }
        return true;
    }

    void finish(ListenEntries listening, boolean limitsRate) {
        credentials.finishIdentity(
                port != 0, port == KeMessage.DEFAULT_PORT ? Map.of() : Map.of("nts.listen", listening.at(port)));
        credentials.finishTrust(trustsSystem);
        if (draft.hasSource(entry -> entry.containsKey("nts"))) {
            draft.setByDefault(
                    "nts.tolerate-clock",
                    "none",
                    "Without nocerttimecheck, chrony checks a certificate by the host's clock.");
        }
        draft.attemptIfPresent(rateLimit, line -> rateLimit(line, limitsRate));
        if (draft.has("nts.certificate")) {
            draft.setByDefault("nts.rotation", ROTATION_SECONDS, "chrony's default, a week.");
            if (listening.keepsToInterfaces()) {
                draft.differs("NTS-KE does not keep to an interface. To narrow it, put addresses in nts.listen.");
            }
            if (limitsRate && rateLimit == null) {
                draft.differs(
                        "The rate limit covers NTS-KE too; nts.handshake-interval and nts.handshake-burst set it.");
            }
        }
    }

    private void rateLimit(Line line, boolean limitsRate) {
        if (!limitsRate) {
            throw new Untranslatable("gnomon limits NTS-KE only together with NTP; set rate-limit.enabled = true");
        }
        Options options = new Options(line, 0, "");
        long interval = draft.clamp(line, "interval", options.whole("interval").orElse(6L), -9, 11);
        draft.set(line, "nts.handshake-interval", BigDecimal.valueOf(Math.scalb(1.0, (int) interval)));
        draft.set(
                line,
                "nts.handshake-burst",
                draft.clamp(line, "burst", options.whole("burst").orElse(8L), 1, RateLimits.MAX_BURST));
        draft.leftOut(line, options);
    }

    private void rotation(Line line) {
        long seconds = Line.whole(line.argument(0));
        if (seconds == 0) {
            throw new Untranslatable("to share cookie keys among servers, give them one nts.secret-file");
        }
        draft.set(line, "nts.rotation", draft.clamp(line, "the interval", seconds, 60, LONGEST_ROTATION_SECONDS));
    }

    private void trust(Line line) {
        if (line.arguments().size() > 1 && Line.whole(line.argument(0)) != 0) {
            throw new Untranslatable("all NTS sources share one list of authorities, nts.trust");
        }
        credentials.trust(line, line.argument(line.arguments().size() > 1 ? 1 : 0));
    }
}
