package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Options;
import io.gnomon.server.directive.Untranslatable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** chrony's directives on how the clock is kept: limits, steps, leap seconds and local time. */
final class ChronyTimekeeping {
    private static final String LEAP_FILE = "/usr/share/zoneinfo/leap-seconds.list";
    private static final long LOCAL_STRATUM = 10;
    private static final BigDecimal MAX_DISTANCE_SECONDS = BigDecimal.valueOf(3);

    private final Draft draft;
    private @Nullable Line makeStep;
    private @Nullable Line local;
    private @Nullable Line leapMode;
    private @Nullable Line smoothing;
    private final List<Line> localClockServers = new ArrayList<>();

    ChronyTimekeeping(Draft draft) {
        this.draft = draft;
    }

    /** Returns whether the line is one of these. Of those that are kept until the end, the last counts. */
    boolean add(Line line) {
        switch (line.directive()) {
            case "minsources" -> ClockLimits.MIN_SOURCES.set(line, Line.whole(line.argument(0)), draft);
            case "maxdistance" -> ClockLimits.MAX_DISTANCE.set(line, Line.decimal(line.argument(0)), draft);
            case "maxslewrate" -> ClockLimits.MAX_SLEW_PPM.set(line, Line.decimal(line.argument(0)), draft);
            case "maxclockerror" -> {
                ClockLimits.STABILITY_PPM.set(line, Line.decimal(line.argument(0)), draft);
                draft.changed(
                        line, "gnomon's error bound holds only while the oscillator's rate varies no more than this");
            }
            case "manual" ->
                draft.changed(line, "gnomon settime takes the place of chronyc settime, and learns no rate");
            case "maxchange" -> maxChange(line);
            case "leapsectz" -> draft.set(line, "clock.leap-file", LEAP_FILE);
            case "leapseclist" ->
                draft.set(line, "clock.leap-file", line.path(line.argument(0)).toString());
            case "makestep" -> makeStep = line;
            case "local" -> local = line;
            case "leapsecmode" -> leapMode = line;
            case "smoothtime" -> smoothing = line;
            default -> {
                return false;
            }
        }
        return true;
    }

    /** A {@code server} line in ntpd's notation for a reference clock, which such files often inherit. */
    void addClockAddress(Line line) {
        if (!NtpdClocks.isLocalClock(line)) {
            throw new Untranslatable("this is ntpd's name for a reference clock, but to chrony it is only a loopback"
                    + " address; if the file is ntpd's, say so with --from");
        }
        localClockServers.add(line);
    }

    void finish(ListenEntries listening) {
        draft.attemptIfPresent(makeStep, this::makeStep);
        draft.attemptIfPresent(local, this::local);
        for (Line line : localClockServers) {
            if (local == null) {
                ClockLimits.LOCAL_STRATUM.set(line, LOCAL_STRATUM, draft);
                draft.changed(
                        line,
                        "this is ntpd's name for the local clock, so gnomon serves that at stratum 10 while no"
                                + " source is usable; chrony itself takes it for a loopback address, and gets no time from it");
            } else {
                draft.notNeeded(
                        line, "this is ntpd's name for the local clock, which the local directive already serves");
            }
        }
        leapSeconds(listening);
        draft.setByDefault(ClockLimits.MAX_DISTANCE.path, MAX_DISTANCE_SECONDS, "chrony's default.");
        draft.setByDefault(
                ClockLimits.MAX_STEP.path, Hocon.NULL, "Without maxchange, chrony follows a change of any size.");
        draft.differs("When its sources jump, chrony serves their time within a few polls and slews the host's clock"
                + " unless makestep applies. gnomon steps at the start by any amount. Later it steps once an error over"
                + " clock.step-threshold has lasted for clock.step-after (60 s), and until then widens its bound or says"
                + " that it is unsynchronised. It slews smaller errors at clock.max-slew-ppm.");
        SharedDifferences.carryHoldover(draft);
    }

    private void maxChange(Line line) {
        ClockLimits.MAX_STEP.set(line, Line.decimal(line.argument(0)), draft);
        draft.changed(
                line,
                "beyond the limit gnomon never exits: it says that it is unsynchronised until"
                        + " the sources come back or gnomon step is run; the first setting of the clock has no limit,"
                        + " and nor has an error under clock.step-threshold, which is slewed away");
    }

    private void makeStep(Line line) {
        BigDecimal threshold = Line.decimal(line.argument(0));
        if (Line.whole(line.argument(1)) < 0) {
            ClockLimits.STEP_THRESHOLD.set(line, threshold, draft);
            draft.changed(
                    line,
                    "the threshold holds for the served time too, so a smaller error is slewed away slowly, under"
                            + " a wider bound");
        } else {
            draft.changed(
                    line,
                    "steps are not limited to the first updates, and clock.step-threshold stays at 128 ms;"
                            + " to refuse later steps, set clock.max-step = 0");
        }
    }

    private void local(Line line) {
        Options options = new Options(line, 0, "");
        long stratum = options.whole("stratum").orElse(LOCAL_STRATUM);
        if (options.flag("orphan")) {
            Orphans.set(line, stratum, draft);
            options.decimal("waitunsynced").ifPresent(seconds -> ClockLimits.ORPHAN_WAIT.set(line, seconds, draft));
        } else {
            ClockLimits.LOCAL_STRATUM.set(line, stratum, draft);
            draft.changed(
                    line,
                    "after losing its sources, gnomon turns to local time when holdover ends, and not at a"
                            + " root distance of its own; its reference ID is then LOCL");
        }
        options.dropIfZero("activate");
        options.decimal("activate").ifPresent(seconds -> draft.set(line, "local-activate", seconds));
        draft.leftOut(line, options);
    }

    /** chrony smears a leap second only if it both slews it and smooths the served time. */
    private void leapSeconds(ListenEntries listening) {
        boolean slews = leapMode != null && leapMode.has("slew");
        boolean smears = slews && smoothing != null;
        draft.attemptIfPresent(smoothing, line -> {
            if (smears) {
                listening.smear(line, draft);
            }
            if (!line.has("leaponly")) {
                draft.changed(line, "gnomon does not smooth other changes of the served time");
            } else if (!smears) {
                draft.notNeeded(line, "without leapsecmode slew, chrony does not smear a leap second either");
            }
        });
        draft.attemptIfPresent(leapMode, line -> {
            if (smears) {
                draft.changed(
                        line,
                        "only the served time is smeared; a host's clock that gnomon steers takes the leap at once");
            } else if (line.has("system")) {
                draft.notNeeded(line, "the kernel makes the leap in a host's clock that gnomon steers, too");
            } else {
                draft.lost(
                        line,
                        "clients are told of a leap second as before, but a host's clock that gnomon steers takes"
                                + " it at once");
            }
        });
    }
}
