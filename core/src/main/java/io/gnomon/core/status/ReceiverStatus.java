package io.gnomon.core.status;

import io.gnomon.core.Internal;
import java.util.List;

/**
 * A GNSS receiver and its pulse.
 *
 * @param baud 0 until it is found
 * @param protocol such as {@code NMEA} or {@code NMEA+UBX}; empty until it is found
 * @param pulseJitterSeconds NaN without a pulse
 * @param serialDelaySeconds from the pulse to the first byte of its burst; NaN until measured
 * @param rolloverCorrected the receiver's date is a multiple of 1024 weeks early, and is being corrected
 * @param holdoverSeconds since the last pulse that had a fix, while the pulse is used without one; otherwise 0
 */
public record ReceiverStatus(
        Condition condition,
        int baud,
        String protocol,
        boolean hasFix,
        int satellitesUsed,
        List<Satellite> satellites,
        double pulseJitterSeconds,
        long strayPulses,
        long missedPulses,
        double serialDelaySeconds,
        boolean rolloverCorrected,
        @Internal Health health,
        @Internal double holdoverSeconds) {

    /** Of a receiver that says nothing of its health. */
    public ReceiverStatus(
            Condition condition,
            int baud,
            String protocol,
            boolean hasFix,
            int satellitesUsed,
            List<Satellite> satellites,
            double pulseJitterSeconds,
            long strayPulses,
            long missedPulses,
            double serialDelaySeconds,
            boolean rolloverCorrected) {
        this(
                condition,
                baud,
                protocol,
                hasFix,
                satellitesUsed,
                satellites,
                pulseJitterSeconds,
                strayPulses,
                missedPulses,
                serialDelaySeconds,
                rolloverCorrected,
                Health.UNKNOWN,
                0);
    }

    /** The first thing that stands between the receiver and a lock. */
    public enum Condition {
        NO_DEVICE,
        NO_PERMISSION,
        PORT_BUSY,
        NO_BYTES,
        WRONG_BAUD_RATE,
        NO_FIX,
        NO_PULSE,
        LOCKED,
        /** The receiver speaks a protocol that gnomon does not read. */
        UNSUPPORTED_PROTOCOL,
        /** Messages come, but they hold no time that can be used. */
        NO_TIME,
        /** The receiver may be whole seconds off until it has heard the leap count. */
        LEAP_COUNT_UNKNOWN,
        /** An alarm stands, and the source has {@code on-alarm = drop}. */
        ALARM,
        /** The fix has gone, and the pulse is used with a bound that grows. */
        HOLDOVER
    }

    /**
     * What a receiver says of its signal, its antenna and its place.
     *
     * @param position {@code ALARM} if it has left the place where it stood
     * @param surveyAccuracyMetres NaN unless a survey is running or done
     * @param displacementMetres from the place where it stood; NaN until it has stood still
     */
    @Internal
    public record Health(
            Level spoofing,
            Level jamming,
            Antenna antenna,
            Level position,
            Survey survey,
            double surveyAccuracyMetres,
            double displacementMetres) {
        public static final Health UNKNOWN = new Health(
                Level.UNKNOWN, Level.UNKNOWN, Antenna.UNKNOWN, Level.UNKNOWN, Survey.UNKNOWN, Double.NaN, Double.NaN);

        /** Every word that {@link #alarms} can give, in its order. */
        public static final List<String> ALARMS =
                List.of("spoofing", "jamming", "antenna-short", "antenna-open", "moved");

        /** A warning is interference through which the receiver keeps its fix. */
        public enum Level {
            UNKNOWN,
            OK,
            WARNING,
            ALARM
        }

        /** As the receiver's supervisor finds it. */
        public enum Antenna {
            UNKNOWN,
            OK,
            SHORT,
            OPEN
        }

        /** Of the survey-in by which a timing receiver finds its own position. */
        public enum Survey {
            UNKNOWN,
            IDLE,
            RUNNING,
            DONE
        }

        public List<String> alarms() {
            List<Boolean> raised = List.of(
                    spoofing == Level.ALARM,
                    jamming == Level.ALARM,
                    antenna == Antenna.SHORT,
                    antenna == Antenna.OPEN,
                    position == Level.ALARM);
            return ALARMS.stream()
                    .filter(alarm -> raised.get(ALARMS.indexOf(alarm)))
                    .toList();
        }
    }

    /** The alarms that stand, as words from {@link Health#ALARMS}. */
    @Internal
    public List<String> alarms() {
        return health.alarms();
    }

    public ReceiverStatus withCondition(Condition other) {
        return new ReceiverStatus(
                other,
                baud,
                protocol,
                hasFix,
                satellitesUsed,
                satellites,
                pulseJitterSeconds,
                strayPulses,
                missedPulses,
                serialDelaySeconds,
                rolloverCorrected,
                health,
                holdoverSeconds);
    }

    /** One satellite in view. A figure that the receiver does not give is -1. */
    public record Satellite(
            String system, int number, int elevationDegrees, int azimuthDegrees, int signalDbHz, boolean used) {}
}
