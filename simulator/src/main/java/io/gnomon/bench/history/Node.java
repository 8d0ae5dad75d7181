package io.gnomon.bench.history;

import static io.gnomon.core.Units.secondsToNanos;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.sync.Memory;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A machine that runs gnomon, and what can befall it. */
final class Node implements Endpoint {
    static final int PRECISION = -24;

    final World world;
    final Machine machine;
    final Dice dice;

    private final int number;
    private final InetAddress address;
    private final InetAddress alias;
    private final List<AttachedClock> devices = new ArrayList<>();
    private final List<Runnable> deferred = new ArrayList<>();
    private @Nullable NodeSettings configuration;
    private @Nullable SimulatedDaemon daemon;
    private Memory stored = Memory.NONE;
    private boolean isFrozen;
    private boolean isStalled;
    private double disturbedSeconds;
    private String excuse = "";

    /** When an assumption was last broken; minus infinity while the claim binds. It outlasts a process, like the rate. */
    private double breachSeconds = Double.NEGATIVE_INFINITY;

    Node(int number, World world, Machine machine, Dice dice) {
        this.number = number;
        this.world = world;
        this.machine = machine;
        this.dice = dice;
        address = Inet4Address.ofLiteral("198.51.100." + (number + 1));
        alias = Inet4Address.ofLiteral("203.0.113." + (number + 1));
    }

    void start(NodeSettings settings) {
        configuration = settings;
        world.journal.note(this, "starts with " + stored);
        world.journal.note(this, settings);
        disturb();
        daemon = new SimulatedDaemon(this, stored);
    }

    void reload(NodeSettings settings) {
        configuration = settings;
        world.journal.note(this, "reloads: " + settings);
        disturb();
        requireNonNull(active()).reload();
    }

    /** The next process finds a state folder that was copied from a machine with this frequency. */
    void copyStateFolder(double frequency) {
        stored = new Memory(frequency, stored.lastTimeNanos());
    }

    /** Ends the process, and starts another after a while. */
    void restart(double downSeconds, boolean isKilled, boolean reboots) {
        SimulatedDaemon ended = active();
        if (ended == null) {
            return;
        }
        world.journal.note(this, (isKilled ? "is killed" : "stops") + (reboots ? ", and reboots" : ""));
        disturb();
        stored = ended.stop(isKilled);
        daemon = null;
        world.time.after(downSeconds, () -> {
            if (reboots) {
                machine.reboot();
                stored = new Memory(stored.frequency(), stored.lastTimeNanos());
                bind();
            }
            start(configuration());
        });
    }

    /** The kernel counts the sleep, though only as well as the hardware clock does. */
    void suspend(double seconds) {
        freeze("is suspended", seconds, woken -> {
            machine.host().step(secondsToNanos(Math.max(0.002, seconds + dice.signedScale(1e-4, 1))));
            woken.resumed();
        });
    }

    /** @param agentSeconds how long afterwards a guest agent puts the host's clock right; infinite for never */
    void pause(double seconds, double agentSeconds) {
        freeze("is paused", seconds, woken -> {
            woken.oracle.paused();
            if (Double.isFinite(agentSeconds)) {
                world.time.after(agentSeconds, () -> stepHost(-machine.hostErrorNanos()));
            }
        });
    }

    private void freeze(String what, double seconds, Consumer<SimulatedDaemon> onWaking) {
        SimulatedDaemon frozen = active();
        if (frozen == null) {
            return;
        }
        world.journal.note(this, what + " for " + seconds + " s");
        disturb();
        isFrozen = true;
        machine.stop();
        world.time.after(seconds, () -> {
            machine.resume();
            isFrozen = false;
            onWaking.accept(frozen);
            runDeferred();
        });
    }

    /** The control thread gets no time, while the clocks run and clients are answered. */
    void stall(double seconds) {
        if (active() != null) {
            world.journal.note(this, "stalls for " + seconds + " s");
            isStalled = true;
            world.time.after(seconds, () -> {
                isStalled = false;
                runDeferred();
            });
        }
    }

    void stepHost(long nanos) {
        if (active() != null) {
            world.journal.note(this, "has its host's clock stepped by " + nanos + " ns");
            disturb();
            machine.host().step(nanos);
        }
    }

    /** Runs a task of the control thread, when that next can. */
    void execute(Runnable task) {
        if (isFrozen || isStalled) {
            deferred.add(task);
        } else {
            task.run();
        }
    }

    private void runDeferred() {
        disturb();
        deferred.forEach(task -> world.time.afterNanos(0, () -> execute(task)));
        deferred.clear();
    }

    void tick() {
        if (daemon != null && !isFrozen) {
            if (isStalled) {
                disturb();
            }
            daemon.tick(isStalled);
        }
    }

    @Override
    public void receive(Datagram datagram) {
        if (daemon != null && !isFrozen) {
            daemon.receive(datagram, isStalled);
        }
    }

    /** Something has changed that this gnomon may need time to recover from. */
    void disturb() {
        disturbedSeconds = world.time.seconds();
        world.stir();
    }

    /** Something has changed around it. */
    void disturbFromOutside() {
        disturbedSeconds = world.time.seconds();
    }

    double disturbedSeconds() {
        return disturbedSeconds;
    }

    void breach(String assumption) {
        if (isBound()) {
            excuse = assumption;
            world.journal.note(this, "is excused: " + assumption);
        }
        breachSeconds = world.time.seconds();
    }

    String excuse() {
        return excuse;
    }

    double breachSeconds() {
        return breachSeconds;
    }

    void bind() {
        if (!isBound()) {
            world.journal.note(this, "is bound by its claim again");
        }
        breachSeconds = Double.NEGATIVE_INFINITY;
    }

    boolean isBound() {
        return Double.isInfinite(breachSeconds);
    }

    /** The process, if there is one and it is running. */
    @Nullable
    SimulatedDaemon active() {
        return isFrozen || isStalled ? null : daemon;
    }

    /** What the world expects of it; null unless that is to be right. */
    @Nullable
    UseCheck use() {
        SimulatedDaemon running = active();
        return running != null && running.oracle.use.isDue() ? running.oracle.use : null;
    }

    /** Whether it has been told to serve time that no source has checked. */
    boolean hasDecree() {
        return configuration != null
                && configuration.policy().fallback().localStratum()
                                + configuration.policy().fallback().orphanStratum()
                        > 0;
    }

    NodeSettings configuration() {
        return requireNonNull(configuration);
    }

    List<AttachedClock> devices() {
        return devices;
    }

    @Override
    public InetAddress address() {
        return address;
    }

    /** An address that leads back here without the machine knowing it as its own, as through NAT. */
    InetAddress alias() {
        return alias;
    }

    @Override
    public String toString() {
        return "gnomon " + (number + 1);
    }
}
