package io.gnomon.bench.history;

import io.gnomon.core.source.SourceRegistry;
import java.util.ArrayList;
import java.util.List;

/** A reference clock on a simulated machine. */
interface AttachedClock {

    /** Most machines have none, because a sample each second makes a history many times dearer. */
    static List<AttachedClock> draw(Node node, Dice dice) {
        List<AttachedClock> devices = new ArrayList<>();
        for (double chance = 0.08; dice.chance(chance) && devices.size() < 3; chance = 0.3) {
            String name = "clock " + (devices.size() + 1);
            devices.add(
                    dice.chance(0.65)
                            ? PlainClock.draw(name, node, dice.split())
                            : new DrivenClock(name, node, dice.split()));
        }
        return devices;
    }

    /** A process has started. The device tells its oracle what it emits. */
    void open(SourceRegistry registry, Oracle oracle);

    /** Called once in each second that the process runs. */
    void tick();

    /** An incident is about to befall its machine, which is when a device is worth its cost. */
    default void stir() {}

    /** Something goes wrong with it for this long. */
    void fail(double seconds);

    /** Whether the time that it emits, if any, is right. */
    boolean isHonest();

    /** Whether it is honest and gives time. */
    boolean isSound();

    /** Whether it tells the whole time, and not only the start of a second. */
    boolean votes();

    int spacingSeconds();

    /** How far from UTC its interval can reach while it is honest. */
    double farSeconds();
}
