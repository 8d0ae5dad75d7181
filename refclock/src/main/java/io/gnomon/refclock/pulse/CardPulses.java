package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.device.PtpClock;
import io.gnomon.linux.device.PtpClockTracker;
import io.gnomon.linux.device.PtpPin;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Stamping;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Edges that a network card has stamped with its own clock. That clock need not be right, only running: each stamp is
 * placed between two readings of it.
 */
final class CardPulses implements PulseInput {
    private static final String REMEDY = "with pin, pps takes a network card's clock, which ethtool -T names";

    /** A Raspberry Pi CM4 cannot stamp while its clock is read, so that is done just after a stamp where possible. */
    private static final long READING_NANOS = 1200 * NANOS_PER_MILLI;

    /** A stamp can be this much newer than the last reading that the tracker took. */
    private static final long FRESH_NANOS = 200 * NANOS_PER_MILLI;

    /** The CM4's driver looks for a stamp this often. */
    private static final int OVERDUE_MILLIS = 250;

    /** An i210 forgets its pins when it is reset, as when its interface goes down. Asking again can hang a CM4. */
    private static final long SILENCE_NANOS = 5000 * NANOS_PER_MILLI;

    private static final int MOST_STAMPS = 64;
    private static final int STEPS_TO_REPORT = 3;

    private final Path path;
    private final int pinNumber;
    private final boolean isClearEdge;
    private final HostClocks clocks;
    private final EdgeSchedule schedule = new EdgeSchedule(-2 * NANOS_PER_MILLI, 0);
    private final Deque<Long> stamps = new ArrayDeque<>();
    private final Deque<Edge> edges = new ArrayDeque<>();
    private @Nullable Card card;
    private long readingDueNanos;
    private int steps;
    private boolean stampsBoth;
    private long enableDueNanos;

    private record Card(PtpPin pin, PtpClock clock, PtpClockTracker tracker, EdgeSelector selector) {}

    CardPulses(Path path, int pinNumber, boolean isClearEdge, HostClocks clocks) {
        this.path = path;
        this.pinNumber = pinNumber;
        this.isClearEdge = isClearEdge;
        this.clocks = clocks;
    }

    @Override
    public @Nullable Edge poll(long nowLocalNanos) throws DeviceFault {
        if (edges.isEmpty()) {
            try {
                read(card == null ? open() : card, nowLocalNanos);
            } catch (SystemCallException failure) {
                close();
                throw failure.errno() == Errno.EACCES || failure.errno() == Errno.EPERM
                        ? new DeviceFault(
                                Condition.NO_PERMISSION,
                                "no permission to set up a pin of " + path + "; give gnomon's group the right to"
                                        + " write to it with a udev rule")
                        : DeviceFault.of(path, failure, REMEDY);
            }
        }
        return edges.pollFirst();
    }

    @Override
    public int idleMillis(long nowLocalNanos) {
        return edges.isEmpty()
                ? schedule.millisToWatch(nowLocalNanos, schedule.restMillis(nowLocalNanos, OVERDUE_MILLIS))
                : 0;
    }

    @Override
    public void close() {
        if (card != null) {
            card.pin().close();
            card = null;
        }
        stamps.clear();
    }

    private Card open() throws SystemCallException, DeviceFault {
        PtpPin pin = PtpPin.open(path);
        try {
            int inputs = pin.inputs();
            if (pinNumber >= inputs) {
                throw new DeviceFault(
                        Condition.NO_PULSE,
                        inputs == 0
                                ? path + " has no pin that can stamp a pulse; use a GPIO pin and /dev/pps0"
                                : path + " has no pin " + pinNumber + "; set pin to a number below " + inputs);
            }
            if (isClearEdge && pin.ignoresFallingEdge(pinNumber)) {
                throw new DeviceFault(
                        Condition.NO_PULSE,
                        path + " stamps only the rising edge; remove edge = clear, and invert the receiver's pulse");
            }
            stampsBoth = pin.enable(pinNumber, isClearEdge);
            card = new Card(pin, pin.clock(), new PtpClockTracker(), new EdgeSelector(isClearEdge, stampsBoth));
            return card;
        } catch (SystemCallException | DeviceFault failure) {
            pin.close();
            throw failure;
        }
    }

    private void read(Card open, long nowLocalNanos) throws SystemCallException, DeviceFault {
        PtpClockTracker tracker = open.tracker();
        open.pin().readStamps(stamp -> {
            if (stamps.size() < MOST_STAMPS) {
                stamps.addLast(stamp);
            }
        });
        if (!stamps.isEmpty()) {
            enableDueNanos = nowLocalNanos + SILENCE_NANOS;
        } else if (stampsBoth && nowLocalNanos >= enableDueNanos) {
            enableDueNanos = nowLocalNanos + SILENCE_NANOS;
            open.pin().enableBothEdges();
        }
        if (!stamps.isEmpty() || nowLocalNanos >= readingDueNanos) {
            readingDueNanos = nowLocalNanos + READING_NANOS;
            tracker.add(open.clock().read(clocks));
            steps = tracker.state() == PtpClockTracker.State.STEPPED ? steps + 1 : 0;
        }
        PtpClockTracker.Model model = tracker.model();
        if (model == null) {
            stamps.clear();
        } else {
            convert(model, open.selector());
        }
        if (tracker.state() == PtpClockTracker.State.STANDING_STILL) {
            throw new DeviceFault(Condition.NO_PULSE, "the clock of " + path + " stands still; bring its interface up");
        }
        if (steps >= STEPS_TO_REPORT) {
            throw new DeviceFault(
                    Condition.NO_PULSE, "the clock of " + path + " keeps jumping; check the program that steers it");
        }
        if (open.selector().isSymmetric()) {
            throw new DeviceFault(
                    Condition.NO_PULSE,
                    path + " stamps both edges, and they are half a second apart; set the receiver's pulse to 100 ms");
        }
    }

    private void convert(PtpClockTracker.Model model, EdgeSelector selector) {
        while (!stamps.isEmpty()) {
            long beyondNanos = stamps.getFirst() - model.lastDeviceNanos();
            if (beyondNanos > 0 && beyondNanos < FRESH_NANOS) {
                // The stamp is newer than the last reading of the card's clock. The next would show a step between
                // them.
                return;
            }
            long stamp = stamps.removeFirst();
            long uncertaintyNanos = model.uncertaintyNanos(stamp);
            if (beyondNanos <= 0 && uncertaintyNanos != Long.MAX_VALUE && selector.accepts(model.toLocal(stamp))) {
                edges.addLast(Edge.of(model.toLocal(stamp), Stamping.CARD_PIN, nanosToSeconds(uncertaintyNanos), 0));
                schedule.add(model.toLocal(stamp));
            }
        }
    }
}
