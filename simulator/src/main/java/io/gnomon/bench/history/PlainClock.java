package io.gnomon.bench.history;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.ReferenceId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A reference clock or a bare pulse with no driver to catch its faults, as when a receiver is spoofed. */
final class PlainClock implements AttachedClock {
    private final String name;
    private final Node node;
    private final Dice dice;
    private final SourceRole role;
    private final int spacingSeconds;
    private final double boundSeconds;
    private final double biasSeconds;
    private final double latencySeconds;
    private final boolean announcesLeap;
    private @Nullable SourceFeed feed;
    private @Nullable Oracle oracle;
    private Lie lie = Lie.NONE;
    private int outages;
    private int untilSample;

    /** @param latencySeconds 0, or how late its sentences come */
    PlainClock(
            String name,
            Node node,
            SourceRole role,
            int spacingSeconds,
            double boundSeconds,
            double latencySeconds,
            Dice dice) {
        this.name = name;
        this.node = node;
        this.role = role;
        this.spacingSeconds = spacingSeconds;
        this.boundSeconds = boundSeconds;
        this.latencySeconds = latencySeconds;
        this.dice = dice;
        biasSeconds = boundSeconds * dice.between(-0.5, 0.5);
        announcesLeap = dice.chance(0.3);
        node.world.journal.detail(
                node,
                name + " is a " + role + " every " + spacingSeconds + " s, within " + boundSeconds + " s, late by "
                        + latencySeconds + " s");
    }

    static PlainClock draw(String name, Node node, Dice dice) {
        SourceRole role = dice.chance(0.35) ? SourceRole.PULSE : SourceRole.REFERENCE_CLOCK;
        int spacingSeconds = dice.oneOf(List.of(32, 60, 64, 128));
        return role != SourceRole.PULSE && dice.chance(0.25)
                ? new PlainClock(name, node, role, spacingSeconds, 0.002, dice.between(0.0, 0.95), dice)
                : new PlainClock(name, node, role, spacingSeconds, dice.scale(1e-6, 0.02), 0, dice);
    }

    @Override
    public void open(SourceRegistry registry, Oracle newOracle) {
        feed = registry.register(name, name, role, SourceOptions.polling(0, 4));
        oracle = newOracle;
    }

    @Override
    public void tick() {
        if (feed == null || oracle == null || --untilSample > 0) {
            return;
        }
        untilSample = spacingSeconds;
        TrueTime time = node.world.time;
        long now = node.machine.localNanos();
        Transcript testimony = oracle.ledger.of(this, false);
        if (outages > 0) {
            testimony.withdraw();
            feed.withdraw(now);
            return;
        }
        double errorSeconds = lie.at(time.seconds())
                + biasSeconds
                + boundSeconds * dice.between(-0.5, 0.5)
                - (latencySeconds == 0 ? 0 : latencySeconds + dice.between(0.0, 0.04));
        double maxLatencySeconds = latencySeconds == 0 ? 0 : 1 - boundSeconds;
        // A pulse says only when a second starts, so whole seconds are no error in it.
        double shownSeconds = votes() ? errorSeconds : Math.IEEEremainder(errorSeconds, 1);
        boolean isRight = shownSeconds <= boundSeconds && -shownSeconds <= boundSeconds + maxLatencySeconds;
        testimony.leap = announcesLeap ? time.indicator() : Leap.NONE;
        testimony.add(new Statement(time.seconds(), isRight, shownSeconds, boundSeconds, farSeconds()));
        feed.offer(
                new Sample(
                        now,
                        time.utcNanos() + secondsToNanos(errorSeconds),
                        0,
                        boundSeconds,
                        0,
                        0,
                        0,
                        testimony.leap,
                        ReferenceId.ofText("SIM"),
                        0,
                        maxLatencySeconds),
                now);
        oracle.sampled(testimony);
    }

    @Override
    public void fail(double seconds) {
        TrueTime time = node.world.time;
        node.disturb();
        time.after(seconds, node::disturb);
        if (dice.chance(0.5)) {
            node.world.journal.note(node, name + " loses its fix for " + seconds + " s");
            outages++;
            time.after(seconds, () -> outages--);
            return;
        }
        lie = dice.chance(0.4) ? Lie.pull(dice, time.seconds()) : Lie.draw(dice, time.seconds());
        node.world.journal.note(node, name + " is " + lie + ", for " + seconds + " s");
        time.after(seconds, () -> lie = Lie.NONE);
    }

    @Override
    public boolean isHonest() {
        return !lie.isTold();
    }

    @Override
    public boolean isSound() {
        return isHonest() && outages == 0;
    }

    @Override
    public boolean votes() {
        return role != SourceRole.PULSE;
    }

    @Override
    public int spacingSeconds() {
        return spacingSeconds;
    }

    /** Its samples scatter as widely as their bound, and the manual lets scatter widen a bound. */
    @Override
    public double farSeconds() {
        return latencySeconds == 0 ? 4 * boundSeconds : 1.1;
    }

    @Override
    public String toString() {
        return name;
    }
}
