package io.gnomon.refclock.relay;

import static io.gnomon.core.Units.NANOS_PER_MICRO;
import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.ipc.SharedMemory;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.SampleSink;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Reads ntpd's shared memory segment, as gpsd and linuxptp write it. */
public final class ShmDriver implements Driver {
    private static final int FIRST_KEY = 0x4e54_5030;
    private static final int SEGMENT_BYTES = 96;

    /** Only the latest sample is kept, so the segment is read more often than once a second while one is overdue. */
    private static final int OVERDUE_MILLIS = 250;

    private static final int IDLE_MILLIS = 900;
    private static final long OVERDUE_NANOS = 3 * NANOS_PER_SECOND;

    /** gpsd makes the units up to this one for root alone. */
    private static final int LAST_PRIVATE_UNIT = 1;

    private static final int MODE = 0;
    private static final int COUNT = 4;
    private static final int REFERENCE_SECONDS = 8;
    private static final int REFERENCE_MICROS = 16;
    private static final int HOST_SECONDS = 24;
    private static final int HOST_MICROS = 32;
    private static final int LEAP = 36;
    private static final int PRECISION = 40;
    private static final int VALID = 48;
    private static final int REFERENCE_NANOS = 52;
    private static final int HOST_NANOS = 56;

    private final int unit;
    private final OptionalInt permissions;
    private final HostClocks clocks;
    private final GpsdFallback fallback;
    private final Relay relay;
    private final MemorySegment copy = Arena.ofAuto().allocate(SEGMENT_BYTES, 8);
    private @Nullable SharedMemory memory;
    private @Nullable String fault;
    private boolean isDenied;
    private boolean hasStarted;

    /** @param accuracySeconds the bound to claim in place of the one that the samples suggest */
    public ShmDriver(int unit, OptionalDouble accuracySeconds, HostClocks clocks) {
        this(unit, new Calibration(accuracySeconds, 0), clocks);
    }

    @Internal
    public ShmDriver(int unit, Calibration calibration, HostClocks clocks) {
        this(unit, OptionalInt.empty(), calibration, clocks);
    }

    /** @param permissions the mode to give the segment, for a writer that is neither root nor this user */
    @Internal
    public ShmDriver(int unit, OptionalInt permissions, Calibration calibration, HostClocks clocks) {
        this.unit = unit;
        this.permissions = permissions;
        this.clocks = clocks;
        fallback = GpsdFallback.forUnit(unit, clocks);
        relay = new Relay(
                calibration,
                clocks,
                "nothing is written to SHM unit " + unit + " yet; start the program that writes it, and wait for its"
                        + " receiver's fix; in a container, share the host's IPC namespace");
    }

    @Override
    public void step(SampleSink sink) throws InterruptedException {
        boolean hasWaited = isDenied && unit <= LAST_PRIVATE_UNIT && fallback.receive(IDLE_MILLIS, relay, sink);
        Thread.sleep(hasWaited || !hasStarted ? 0 : idleMillis());
        hasStarted = true;
        relay.tick(sink);
        if (memory != null && clocks.localNanos() > relay.dueNanos() + NANOS_PER_SECOND && !memory.isCurrent()) {
            close();
        }
        try {
            if (memory == null) {
                memory = SharedMemory.attach(FIRST_KEY + unit, SEGMENT_BYTES);
                // A segment that the writer made first is the writer's, which can then use it anyway.
                permissions.ifPresent(memory::permit);
                fault = null;
                isDenied = false;
                fallback.close();
            }
            read(memory.bytes(), sink);
        } catch (SystemCallException failure) {
            isDenied = failure.errno() == Errno.EACCES;
            fault = failure.getMessage()
                    + (isDenied
                            ? "; its owner alone may use it. If that is gpsd, use the source { gpsd = \"127.0.0.1:2947\" }."
                                    + " Otherwise stop the writer, run \"ipcrm -M 0x"
                                    + Integer.toHexString(FIRST_KEY + unit)
                                    + "\", and start the writer again"
                            : "; remove the segment with ipcrm, so that it is made anew");
        }
    }

    /** Until the next sample has had time to be written. */
    private long idleMillis() {
        long untilDueNanos = relay.dueNanos() - clocks.localNanos();
        if (untilDueNanos < -OVERDUE_NANOS) {
            return IDLE_MILLIS;
        }
        return untilDueNanos <= 0
                ? OVERDUE_MILLIS
                : Math.min(untilDueNanos, NANOS_PER_SECOND) / NANOS_PER_MILLI + OVERDUE_MILLIS / 5;
    }

    private void read(MemorySegment shared, SampleSink sink) {
        int count = shared.get(JAVA_INT, COUNT);
        VarHandle.fullFence();
        copy.copyFrom(shared);
        VarHandle.fullFence();
        // Mode 0 has no count, but its writer clears the flag while it writes.
        if (copy.get(JAVA_INT, VALID) == 0
                || shared.get(JAVA_INT, VALID) == 0
                || shared.get(JAVA_INT, COUNT) != count) {
            return;
        }
        shared.set(JAVA_INT, VALID, 0);
        int mode = copy.get(JAVA_INT, MODE);
        boolean hasNanos = copy.get(JAVA_INT, REFERENCE_NANOS) / 1000 == copy.get(JAVA_INT, REFERENCE_MICROS)
                && copy.get(JAVA_INT, HOST_NANOS) / 1000 == copy.get(JAVA_INT, HOST_MICROS);
        long timeNanos = nanosAt(REFERENCE_SECONDS, hasNanos ? REFERENCE_NANOS : REFERENCE_MICROS, hasNanos);
        long hostNanos = nanosAt(HOST_SECONDS, hasNanos ? HOST_NANOS : HOST_MICROS, hasNanos);
        if ((mode != 0 && mode != 1) || timeNanos < 0 || hostNanos < 0) {
            relay.refuse("SHM unit " + unit + " holds something else than a time; check what writes to it");
            return;
        }
        double precisionSeconds = Math.scalb(1.0, Math.clamp(copy.get(JAVA_INT, PRECISION), -30, 4));
        relay.pass(new Relay.Comparison(hostNanos, timeNanos, copy.get(JAVA_INT, LEAP), precisionSeconds, false), sink);
    }

    /** Negative if the fields are out of range. */
    private long nanosAt(int secondsAt, int fractionAt, boolean isNanos) {
        long seconds = copy.get(JAVA_LONG, secondsAt);
        long nanos = copy.get(JAVA_INT, fractionAt) * (isNanos ? 1 : NANOS_PER_MICRO);
        boolean isInRange = seconds >= 0 && seconds < 1L << 33 && nanos >= 0 && nanos < Timestamps.NANOS_PER_SECOND;
        return isInRange ? seconds * Timestamps.NANOS_PER_SECOND + nanos : -1;
    }

    @Override
    public Diagnosis diagnosis() {
        return fault == null || relay.isDelivering() ? relay.diagnosis() : Diagnosis.of(fault);
    }

    @Override
    public void close() {
        fallback.close();
        if (memory != null) {
            memory.close();
            memory = null;
        }
    }
}
