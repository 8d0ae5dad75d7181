package io.gnomon.bench.refclock;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.refclock.driver.Stamping;
import io.gnomon.refclock.pulse.Edge;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A seeded reference clock with faults, read by the drivers' own bound, pairing, numbering and cold-start logic. */
public final class SimulatedReferenceClock {
    private static final int SECONDS_WITHOUT_FIX = 30;
    private static final int ALMANAC_SECONDS = 750;
    private static final double LONGEST_DELAY_SECONDS = 0.95;

    private final String name;
    private final ClockKind kind;
    private final RandomGenerator random;
    private final double usualDelaySeconds;
    private final double delayJitterSeconds;
    private final double pulseJitterSeconds;
    private final long usbDriftNanos;

    /** How many times each has been begun and not ended. */
    private final Map<ClockFault, Integer> faults = new EnumMap<>(ClockFault.class);

    private @Nullable SourceRegistry registry;
    private @Nullable DriverUnderTest driver;
    private long lastSecond;
    private double lateDelaySeconds;
    private double missingShare;
    private @Nullable Long frozenNanos;
    private long coldStartSecond;
    private int secondsAhead;

    public SimulatedReferenceClock(String name, ClockKind kind, RandomGenerator random) {
        this.name = name;
        this.kind = kind;
        this.random = random;
        usualDelaySeconds = random.nextDouble(0.02, 0.9);
        delayJitterSeconds = random.nextDouble(0.001, 0.025);
        pulseJitterSeconds = random.nextDouble(1e-6, 15e-6);
        usbDriftNanos = random.nextLong(-100_000, 100_000);
    }

    /** A process has started, with drivers that know nothing. The clock's faults go on. */
    public void open(SourceRegistry newRegistry) {
        registry = newRegistry;
        driver = null;
    }

    /**
     * Plays the last whole second. Call it once in each second that the process runs.
     *
     * @param trueNanos now, as if there were no leap second
     * @param toLocal from such a time in the last two seconds to the local clock
     * @param hostOffsetNanos the host's clock minus the local one
     */
    public void tick(long trueNanos, LeapSecond leap, LongUnaryOperator toLocal, long hostOffsetNanos) {
        long second = trueNanos / NANOS_PER_SECOND - 1;
        long nowLocalNanos = toLocal.applyAsLong(trueNanos);
        boolean isResuming = driver == null || second - lastSecond > 2;
        if (registry == null || second == lastSecond) {
            return;
        }
        lastSecond = second;
        if (driver == null) {
            driver = new DriverUnderTest(name, kind, registry, nowLocalNanos);
        }
        if (isResuming) {
            // The local clock was not running in all of that second.
            frozenNanos = null;
            return;
        }
        long startNanos = second * NANOS_PER_SECOND;
        driver.beginSecond(toLocal.applyAsLong(startNanos), nowLocalNanos, hostOffsetNanos);
        if (kind.isReceiver() && !has(ClockFault.SILENCE)) {
            driver.spoofing(has(ClockFault.SPOOFED), toLocal.applyAsLong(startNanos));
        }
        if (kind.hasPulseLine()) {
            pulse(driver, second, toLocal);
        }
        if (kind != ClockKind.BARE_PULSE && (kind != ClockKind.RADIO_CLOCK || second % 60 == 0)) {
            tell(driver, second, leap, toLocal);
        }
        driver.endSecond();
    }

    /** It must be one of the kind's {@link ClockKind#faults}. Faults may overlap. */
    public void begin(ClockFault fault) {
        if (faults.merge(fault, 1, Integer::sum) > 1) {
            return;
        }
        switch (fault) {
            case LATE_SENTENCES ->
                lateDelaySeconds = random.nextDouble(0.02, LONGEST_DELAY_SECONDS - delayJitterSeconds);
            case MISSING_PULSES -> missingShare = random.nextBoolean() ? 1 : random.nextDouble();
            case COLD_START -> {
                coldStartSecond = lastSecond;
                secondsAhead = random.nextInt(1, 4);
            }
            case SILENCE, LOST_FIX, STRAY_PULSES, STANDING_STILL, SPOOFED -> {}
        }
    }

    public void end(ClockFault fault) {
        faults.computeIfPresent(fault, (_, count) -> count == 1 ? null : count - 1);
    }

    public boolean hasFault() {
        return !faults.isEmpty();
    }

    public ClockKind kind() {
        return kind;
    }

    private boolean has(ClockFault fault) {
        return faults.containsKey(fault);
    }

    private boolean hasFix() {
        return !has(ClockFault.LOST_FIX)
                && !(has(ClockFault.COLD_START) && lastSecond - coldStartSecond <= SECONDS_WITHOUT_FIX);
    }

    /** Whether it names a wrong second, after a cold start. */
    public boolean isAhead() {
        return has(ClockFault.COLD_START) && lastSecond - coldStartSecond <= ALMANAC_SECONDS;
    }

    private void pulse(DriverUnderTest reader, long second, LongUnaryOperator toLocal) {
        long startNanos = second * NANOS_PER_SECOND;
        boolean isUsb = kind == ClockKind.USB_RECEIVER;
        Stamping stamping = isUsb ? Stamping.USB : Stamping.INTERRUPT;
        if (!has(ClockFault.MISSING_PULSES) || random.nextDouble() >= missingShare) {
            long latencyNanos = secondsToNanos(random.nextDouble(pulseJitterSeconds))
                    + (isUsb ? Math.floorMod(second * usbDriftNanos, NANOS_PER_MILLI) : 0)
                    + (hasFix() ? 0 : 3 * NANOS_PER_MILLI)
                    + (has(ClockFault.SPOOFED) ? 5 * NANOS_PER_MILLI : 0);
            reader.edge(Edge.of(toLocal.applyAsLong(startNanos + latencyNanos), stamping, 0, 0));
        }
        if (has(ClockFault.STRAY_PULSES) && random.nextBoolean()) {
            long strayNanos = startNanos + random.nextLong(20 * NANOS_PER_MILLI, 980 * NANOS_PER_MILLI);
            reader.edge(Edge.of(toLocal.applyAsLong(strayNanos), stamping, 0, 0));
        }
    }

    private void tell(DriverUnderTest reader, long second, LeapSecond leap, LongUnaryOperator toLocal) {
        long startNanos = second * NANOS_PER_SECOND;
        long utcNanos = leap.utcNanos(startNanos);
        long namedNanos = utcNanos + (isAhead() ? secondsAhead * NANOS_PER_SECOND : 0);
        boolean isSpeaking = hasFix() && !has(ClockFault.SILENCE);
        frozenNanos = !has(ClockFault.STANDING_STILL) || !isSpeaking
                ? null
                : frozenNanos == null ? Long.valueOf(namedNanos) : frozenNanos;
        if (!has(ClockFault.SILENCE)) {
            reader.name(
                    toLocal.applyAsLong(startNanos + secondsToNanos(delaySeconds())),
                    !hasFix() ? null : frozenNanos == null ? Long.valueOf(namedNanos) : frozenNanos,
                    frozenNanos == null && utcNanos == leap.utcNanos(startNanos - NANOS_PER_SECOND));
        }
    }

    private double delaySeconds() {
        return switch (kind) {
            case PTP_CLOCK, RELAYED_PULSE, BARE_PULSE -> random.nextDouble(pulseJitterSeconds);
            case RADIO_CLOCK -> random.nextDouble(0.008);
            case RECEIVER, USB_RECEIVER, SENTENCES, RELAYED_SENTENCES ->
                (has(ClockFault.LATE_SENTENCES) ? lateDelaySeconds : usualDelaySeconds)
                        + random.nextDouble(delayJitterSeconds);
        };
    }
}
