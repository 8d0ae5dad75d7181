package io.gnomon.bench.history;

import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import java.util.List;
import java.util.function.Predicate;

/** Tells the machine when one of the four assumptions of {@code docs/claim.md} is broken, or may be. */
final class Assumptions {
    /** gnomon's own midnight can come as much before or after the true one as its bound is wide. */
    private static final double MIDNIGHT_SECONDS = 16;

    private final Node node;
    private final Ledger ledger;
    private final TrueTime time;
    private int stratum;

    Assumptions(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
        time = node.world.time;
    }

    /** Call when gnomon has had the sample, with the stratum that its replies then have. */
    void sampled(Transcript source, int newStratum) {
        int oldStratum = stratum;
        stratum = newStratum;
        if (isAnyDishonest() || ledger.testimonies().stream().anyMatch(testimony -> testimony.wasOutvoted)) {
            Franchise electorate = electorate();
            int liars = electorate.most(testimony -> !testimony.isHonest());
            if (liars > 0 && electorate.fewest(Transcript::isHonest) <= liars) {
                node.breach("most sources may not be honest");
            } else {
                judgeThoseThatSetTheBound(electorate, oldStratum);
            }
            noteWhoIsOutvoted(electorate, source);
        }
    }

    void eachSecond(Reading reading) {
        if (reading.stratum() != stratum) {
            stratum = reading.stratum();
            if (isAnyDishonest()) {
                judgeThoseThatSetTheBound(electorate(), stratum);
            }
        }
        if (node.machine.stability() > node.configuration().policy().stability()) {
            node.breach("the counter's rate varies by more than stability-ppm");
        }
        if (Math.abs(time.secondsSinceMidnight()) < MIDNIGHT_SECONDS
                && !node.configuration().hasLeapFile()) {
            // Even a midnight that is only in doubt is something to recover from.
            node.disturb();
            if (isLeapASurprise()) {
                node.breach("most sources may be wrong about the leap second");
                ledger.spoil();
            }
        }
    }

    private Franchise electorate() {
        return new Franchise(ledger, node.configuration().policy(), time);
    }

    private boolean isAnyDishonest() {
        for (Transcript testimony : ledger.testimonies()) {
            if (!testimony.isHonest()) {
                return true;
            }
        }
        return false;
    }

    /** The world cannot tell whether gnomon took up its new stratum before the sample or after, so both are judged. */
    private void judgeThoseThatSetTheBound(Franchise electorate, int oldStratum) {
        List<Transcript> liars = electorate.possible.stream()
                .filter(testimony -> !testimony.isHonest() && !electorate.contradicts(testimony))
                .toList();
        if (liars.stream().anyMatch(Transcript::mayBeTrusted)) {
            node.breach("a trusted source is wrong, and may not be contradicted");
        } else if (!isHonestBelow(oldStratum, electorate, liars) || !isHonestBelow(stratum, electorate, liars)) {
            node.breach("most sources below its stratum may not be honest");
        }
    }

    /** @param ownStratum 0 if the replies give none, and then it may be any */
    private static boolean isHonestBelow(int ownStratum, Franchise electorate, List<Transcript> liars) {
        for (int limit = ownStratum; limit <= Header.UNSYNCHRONISED_STRATUM && !liars.isEmpty(); limit++) {
            int below = limit;
            int honest = electorate.fewest(testimony -> testimony.isHonest() && testimony.stratum < below);
            int wrong = electorate.most(testimony -> liars.contains(testimony) && testimony.stratum < below);
            if (wrong > 0 && honest <= wrong) {
                return false;
            } else if (honest > 0 && ownStratum > 0) {
                break;
            }
        }
        return true;
    }

    private static void noteWhoIsOutvoted(Franchise electorate, Transcript source) {
        Predicate<Transcript> isRight = testimony -> testimony.latest().isRight();
        int right = electorate.fewest(isRight);
        int wrong = electorate.most(isRight.negate());
        boolean isJoined = right > wrong && !source.wasOutvoted && electorate.certain.contains(source);
        for (Transcript testimony : electorate.possible) {
            if (isRight.test(testimony)) {
                testimony.wasOutvoted = wrong > right || (testimony.wasOutvoted && !isJoined);
            } else {
                testimony.wasOutvoted = false;
            }
        }
    }

    /** A source's last word of the day counts. A tie is no surprise: it puts the midnight in doubt. */
    private boolean isLeapASurprise() {
        int seconds = time.leap().seconds();
        if (!time.endsHalfYear()) {
            return seconds != 0;
        }
        Leap truth = seconds == 0 ? Leap.NONE : seconds > 0 ? Leap.INSERT : Leap.DELETE;
        double midnightSeconds = time.seconds() - time.secondsSinceMidnight();
        Predicate<Transcript> hasSpoken = testimony -> testimony.spokeSeconds > midnightSeconds - TrueTime.DAY_SECONDS;
        long wrong = ledger.everHeard()
                .filter(hasSpoken.and(testimony -> testimony.leap != truth))
                .count();
        // A reference clock that announces nothing has not spoken, and nor has a server three strata beyond the lowest.
        int lowest = ledger.everHeard()
                .filter(hasSpoken)
                .mapToInt(testimony -> testimony.stratum)
                .min()
                .orElse(0);
        hasSpoken = hasSpoken.and(
                testimony -> testimony.stratum > 0 && (truth != Leap.NONE || testimony.stratum < lowest + 3));
        return time.secondsSinceMidnight() < 0
                && wrong
                        > electorate()
                                .fewest(hasSpoken.and(testimony -> testimony.leap == truth && testimony.isHonest()));
    }
}
