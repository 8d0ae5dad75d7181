package io.gnomon.bench.history;

import io.gnomon.bench.refclock.ClockFault;
import io.gnomon.bench.refclock.ClockKind;
import io.gnomon.bench.refclock.SimulatedReferenceClock;
import io.gnomon.core.source.SourceRegistry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A receiver, pulse, relay or PTP clock, read by the shipped drivers. Most are plugged in for part of the day alone. */
final class DrivenClock implements AttachedClock {
    private final String name;
    private final Node node;
    private final Dice dice;
    private final TrueTime time;
    private final SimulatedReferenceClock clock;
    private final boolean isPermanent;
    private @Nullable Oracle oracle;
    private double unpluggedSeconds;

    DrivenClock(String name, Node node, Dice dice) {
        this.name = name;
        this.node = node;
        this.dice = dice;
        time = node.world.time;
        clock = new SimulatedReferenceClock(name, dice.oneOf(List.of(ClockKind.values())), dice.random.split());
        isPermanent = dice.chance(clock.kind() == ClockKind.RADIO_CLOCK ? 0.5 : 0.005);
        unpluggedSeconds = isPermanent ? Double.POSITIVE_INFINITY : 0;
        node.world.journal.detail(node, name + " is a " + clock.kind());
        double leapSeconds = -time.secondsSinceMidnight();
        if (leapSeconds > 0 && leapSeconds < TrueTime.DAY_SECONDS / 2.0) {
            time.after(Math.max(0, leapSeconds - 1000), this::stir);
        }
    }

    @Override
    public void open(SourceRegistry registry, Oracle newOracle) {
        oracle = newOracle;
        clock.open(registry);
        stir();
    }

    /** Plugs it in for a while, and mostly with a fault in that time. */
    @Override
    public void stir() {
        double seconds = dice.between(200.0, 1500);
        unpluggedSeconds = Math.max(unpluggedSeconds, time.seconds() + seconds);
        disturbFor(seconds);
        if (dice.chance(0.6)) {
            time.after(dice.between(0.0, seconds / 2), () -> fail(dice.scale(1, seconds / 2)));
        }
    }

    @Override
    public void tick() {
        if (oracle != null && time.seconds() < unpluggedSeconds) {
            long now = time.continuousNanos();
            clock.tick(
                    now,
                    time.leap(),
                    trueNanos -> node.machine.localNanosAfter(trueNanos - now),
                    node.machine.host().hostOffsetNanos());
            // Only the driver knows when it passes a sample on, and with what bound. So the clock never surely votes,
            // and is never surely contradicted.
            Transcript testimony = oracle.ledger.of(this, false);
            testimony.add(new Statement(
                    time.seconds(),
                    isHonest(),
                    0,
                    0,
                    node.configuration().policy().maxDistanceSeconds()));
            oracle.sampled(testimony);
        }
    }

    private void disturbFor(double seconds) {
        node.disturb();
        time.after(seconds, node::disturb);
    }

    @Override
    public void fail(double seconds) {
        ClockFault fault = dice.oneOf(clock.kind().faults());
        node.world.journal.note(node, name + " has the fault " + fault + " for " + seconds + " s");
        disturbFor(seconds);
        clock.begin(fault);
        time.after(seconds, () -> clock.end(fault));
    }

    @Override
    public boolean isHonest() {
        return !clock.isAhead();
    }

    @Override
    public boolean isSound() {
        return isPermanent && !clock.hasFault();
    }

    @Override
    public boolean votes() {
        return clock.kind() != ClockKind.BARE_PULSE;
    }

    /** Eight of these cover the 13 minutes for which the manual lets a driver wait after a cold start. */
    @Override
    public int spacingSeconds() {
        return 120;
    }

    @Override
    public double farSeconds() {
        return time.seconds() < unpluggedSeconds ? 2 * clock.kind().boundSeconds() : 0;
    }

    @Override
    public String toString() {
        return name;
    }
}
