package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.SourceLine;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** ntpd's {@code tos} and {@code tinker}. */
final class NtpdTimekeeping {
    /** Larger than any error that is worth slewing: what "step 0" asks for. */
    private static final long NEVER_SECONDS = 365 * 86_400;

    private static final Map<String, String> CONSEQUENCES = Map.of(
            "floor|ceiling", "a source of any stratum may be followed",
            "mindist|allan|huffpuff|dispersion|freq", "gnomon weighs and combines sources by its own rules",
            "stepback|stepfwd", "clock.step-threshold holds in both directions");

    private final Draft draft;
    private long minClock = 3;
    private long maxClock = 10;
    private @Nullable Wait orphanWait;

    /** How long ntpd goes without a source before it turns to orphan mode or to the local clock. */
    private record Wait(Line line, BigDecimal seconds) {}

    NtpdTimekeeping(Draft draft) {
        this.draft = draft;
    }

    void addSelection(Line line) {
        Options options = new Options(line, 0, "");
        maxClock = options.whole("maxclock").orElse(maxClock);
        options.whole("minclock").ifPresent(count -> {
            minClock = count;
            draft.changed(
                    line, "minclock only sets the least size of the pools; gnomon combines sources by its own rules");
        });
        options.whole("minsane").ifPresent(count -> ClockLimits.MIN_SOURCES.set(line, count, draft));
        options.decimal("maxdist").ifPresent(seconds -> ClockLimits.MAX_DISTANCE.set(line, seconds, draft));
        // 16, the default, turns orphan mode off.
        options.whole("orphan").filter(stratum -> stratum < 16).ifPresent(stratum -> Orphans.set(line, stratum, draft));
        options.decimal("orphanwait").ifPresent(seconds -> orphanWait = new Wait(line, seconds));
        options.leftOut(CONSEQUENCES).forEach(remark -> draft.changed(line, remark));
    }

    void addSteps(Line line) {
        Options options = new Options(line, 0, "");
        options.decimal("panic").ifPresent(seconds -> {
            if (seconds.signum() == 0) {
                draft.set(line, ClockLimits.MAX_STEP.path, Hocon.NULL);
            } else {
                ClockLimits.MAX_STEP.set(line, seconds, draft);
            }
        });
        options.decimal("step").ifPresent(seconds -> {
            if (seconds.signum() == 0) {
                ClockLimits.STEP_THRESHOLD.set(line, NEVER_SECONDS, draft);
                draft.changed(
                        line,
                        "gnomon still sets its clock at the start; while it slews an error wider than"
                                + " clock.max-distance, it says that it is unsynchronised");
            } else {
                ClockLimits.STEP_THRESHOLD.set(line, seconds, draft);
            }
        });
        options.decimal("stepout").ifPresent(seconds -> ClockLimits.STEP_AFTER.set(line, seconds, draft));
        options.leftOut(CONSEQUENCES).forEach(remark -> draft.changed(line, remark));
    }

    void finish() {
        sharePools();
        if (draft.has(ClockLimits.ORPHAN_STRATUM.path)) {
            draft.withdraw(ClockLimits.LOCAL_STRATUM.path, "gnomon has orphan mode or local time, but not both");
        }
        boolean hasLocalClock = draft.has(ClockLimits.LOCAL_STRATUM.path);
        if (orphanWait != null && (hasLocalClock || draft.has(ClockLimits.ORPHAN_STRATUM.path))) {
            (hasLocalClock ? ClockLimits.MAX_HOLDOVER : ClockLimits.ORPHAN_WAIT)
                    .set(orphanWait.line, orphanWait.seconds, draft);
        } else if (hasLocalClock) {
            draft.setByDefault(
                    ClockLimits.MAX_HOLDOVER.path,
                    "5 m",
                    "ntpd's default orphanwait, after which it turns to the local clock.");
        }
        draft.differs(
                "gnomon steps at the start by any amount, as ntpd -g does. When its sources jump later, it steps after"
                        + " clock.step-after, which is 60 s unless stepout is given, whereas ntpd waits five minutes or more. Until"
                        + " then it widens its bound or says that it is unsynchronised. Beyond clock.max-step it does not exit, but"
                        + " stays unsynchronised.");
        SharedDifferences.carryHoldover(draft);
    }

    /** ntpd fills up to maxclock from all pools together, and counts the pool lines themselves, but seeks minclock. */
    private void sharePools() {
        List<Draft.Proposal> pools = draft.sources.stream()
                .filter(source -> source.values().containsKey("pool"))
                .toList();
        for (Draft.Proposal pool : pools) {
            long count = Math.clamp(
                    Math.ceilDiv(Math.max(minClock, maxClock - draft.sources.size()), pools.size()),
                    1,
                    SourceLine.MAX_POOL_COUNT);
            pool.values().put("count", count);
            draft.differs("Each pool gives a fixed " + count
                    + " of the servers that maxclock allows, whereas ntpd shares them freely.");
        }
    }
}
