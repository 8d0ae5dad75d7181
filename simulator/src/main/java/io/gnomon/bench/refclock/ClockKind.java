package io.gnomon.bench.refclock;

import static io.gnomon.bench.refclock.ClockFault.COLD_START;
import static io.gnomon.bench.refclock.ClockFault.LATE_SENTENCES;
import static io.gnomon.bench.refclock.ClockFault.LOST_FIX;
import static io.gnomon.bench.refclock.ClockFault.MISSING_PULSES;
import static io.gnomon.bench.refclock.ClockFault.SILENCE;
import static io.gnomon.bench.refclock.ClockFault.STANDING_STILL;
import static io.gnomon.bench.refclock.ClockFault.STRAY_PULSES;

import java.util.List;

/** The kinds of reference clock that can be simulated. */
public enum ClockKind {
    /** NMEA with a pulse on a kernel line. */
    RECEIVER(0.5e-3),
    /** NMEA with a pulse whose latency drifts within a millisecond. */
    USB_RECEIVER(4e-3),
    /** NMEA alone. */
    SENTENCES(1.1),
    /** A pulse on a kernel line, which has no vote on the second. */
    BARE_PULSE(0.5e-3),
    /** gpsd's pulse in SHM. */
    RELAYED_PULSE(2e-3),
    /** gpsd's sentences in SHM, for which it states a microsecond. */
    RELAYED_SENTENCES(1.1),
    /** One sample a minute in SHM, with a declared accuracy of 10 ms. */
    RADIO_CLOCK(0.1),
    PTP_CLOCK(0.5e-3);

    private final double boundSeconds;

    ClockKind(double boundSeconds) {
        this.boundSeconds = boundSeconds;
    }

    /** The widest bound that it gives once it has been sound for a few minutes. */
    public double boundSeconds() {
        return boundSeconds;
    }

    /** Those that can befall it. */
    public List<ClockFault> faults() {
        return switch (this) {
            case RECEIVER, USB_RECEIVER -> List.of(ClockFault.values());
            case SENTENCES, RELAYED_SENTENCES -> List.of(LATE_SENTENCES, SILENCE, LOST_FIX, COLD_START, STANDING_STILL);
            case BARE_PULSE -> List.of(STRAY_PULSES, MISSING_PULSES);
            case RELAYED_PULSE -> List.of(SILENCE, LOST_FIX, COLD_START, STANDING_STILL);
            case RADIO_CLOCK -> List.of(SILENCE, LOST_FIX, STANDING_STILL);
            case PTP_CLOCK -> List.of(STANDING_STILL);
        };
    }

    boolean isReceiver() {
        return this == RECEIVER || this == USB_RECEIVER || this == SENTENCES;
    }

    boolean hasPulseLine() {
        return this == RECEIVER || this == USB_RECEIVER || this == BARE_PULSE;
    }
}
