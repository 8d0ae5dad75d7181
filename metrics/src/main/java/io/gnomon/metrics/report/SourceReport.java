package io.gnomon.metrics.report;

import io.gnomon.core.Internal;
import io.gnomon.core.source.SourceEstimate;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.core.status.SourceStatus;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One source in a {@link StatusReport}.
 *
 * @param asymmetrySeconds NaN until it is learned, and null from a server of release 0.1.0
 */
public record SourceReport(
        String name,
        String kind,
        @Nullable String address,
        String authentication,
        String verdict,
        String explanation,
        @Nullable String problem,
        int stratum,
        int reach,
        double pollSeconds,
        double offsetSeconds,
        double delaySeconds,
        double jitterSeconds,
        double distanceSeconds,
        double sampleAgeSeconds,
        long outliers,
        @Nullable Receiver receiver,
        @Internal @Nullable Double asymmetrySeconds) {

    /** With no asymmetry known. */
    public SourceReport(
            String name,
            String kind,
            @Nullable String address,
            String authentication,
            String verdict,
            String explanation,
            @Nullable String problem,
            int stratum,
            int reach,
            double pollSeconds,
            double offsetSeconds,
            double delaySeconds,
            double jitterSeconds,
            double distanceSeconds,
            double sampleAgeSeconds,
            long outliers,
            @Nullable Receiver receiver) {
        this(
                name,
                kind,
                address,
                authentication,
                verdict,
                explanation,
                problem,
                stratum,
                reach,
                pollSeconds,
                offsetSeconds,
                delaySeconds,
                jitterSeconds,
                distanceSeconds,
                sampleAgeSeconds,
                outliers,
                receiver,
                Double.NaN);
    }

    /**
     * A GNSS receiver and its pulse.
     *
     * @param health null from a server of release 0.1.0
     */
    public record Receiver(
            String condition,
            int baud,
            String protocol,
            boolean fix,
            int satellitesUsed,
            double pulseJitterSeconds,
            long strayPulses,
            long missedPulses,
            double serialDelaySeconds,
            boolean rolloverCorrected,
            List<Satellite> satellites,
            @Internal List<String> alarms,
            @Internal @Nullable Health health,
            @Internal double holdoverSeconds) {

        /** The JSON of release 0.1.0 has no alarms. */
        public Receiver {
            alarms = Objects.requireNonNullElse(alarms, List.of());
        }

        public Receiver(
                String condition,
                int baud,
                String protocol,
                boolean fix,
                int satellitesUsed,
                double pulseJitterSeconds,
                long strayPulses,
                long missedPulses,
                double serialDelaySeconds,
                boolean rolloverCorrected,
                List<Satellite> satellites) {
            this(
                    condition,
                    baud,
                    protocol,
                    fix,
                    satellitesUsed,
                    pulseJitterSeconds,
                    strayPulses,
                    missedPulses,
                    serialDelaySeconds,
                    rolloverCorrected,
                    satellites,
                    List.of(),
                    null,
                    0);
        }
    }

    /** {@link ReceiverStatus.Health}, in words. */
    @Internal
    public record Health(
            String spoofing,
            String jamming,
            String antenna,
            String position,
            String survey,
            double surveyAccuracyMetres,
            double displacementMetres) {}

    static SourceReport of(SourceStatus source) {
        SourceEstimate estimate = source.estimate();
        ReceiverStatus receiver = source.receiver();
        return new SourceReport(
                source.name(),
                source.kind(),
                source.address(),
                Json.word(source.authentication()),
                Json.word(estimate.verdict()),
                estimate.verdict().explanation(),
                source.problem(),
                estimate.stratum(),
                source.reach() & 0xff,
                Math.scalb(1.0, source.poll()),
                estimate.offsetSeconds(),
                estimate.delaySeconds(),
                estimate.jitterSeconds(),
                estimate.distanceSeconds(),
                estimate.sampleAgeSeconds(),
                estimate.outliers(),
                receiver == null ? null : receiverOf(receiver),
                estimate.asymmetrySeconds());
    }

    private static Receiver receiverOf(ReceiverStatus receiver) {
        return new Receiver(
                Json.word(receiver.condition()),
                receiver.baud(),
                receiver.protocol(),
                receiver.hasFix(),
                receiver.satellitesUsed(),
                receiver.pulseJitterSeconds(),
                receiver.strayPulses(),
                receiver.missedPulses(),
                receiver.serialDelaySeconds(),
                receiver.rolloverCorrected(),
                receiver.satellites(),
                receiver.alarms(),
                healthOf(receiver.health()),
                receiver.holdoverSeconds());
    }

    private static Health healthOf(ReceiverStatus.Health health) {
        return new Health(
                Json.word(health.spoofing()),
                Json.word(health.jamming()),
                Json.word(health.antenna()),
                Json.word(health.position()),
                Json.word(health.survey()),
                health.surveyAccuracyMetres(),
                health.displacementMetres());
    }
}
