package io.gnomon.metrics.prometheus;

import static io.gnomon.metrics.prometheus.Family.flag;
import static io.gnomon.metrics.prometheus.Family.labelled;
import static io.gnomon.metrics.report.Json.word;

import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.core.status.SourceStatus;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;

/**
 * The metrics of each source and receiver. No label holds anything that changes while a source is configured, its
 * address included, so a source that comes and goes keeps its series.
 */
final class SourceMetrics {
    private static final int REACH_POLLS = 8;

    private SourceMetrics() {}

    static List<Family> sources() {
        return List.of(
                new Family(
                        "gnomon_source_info",
                        List.of("source", "kind", "authentication"),
                        "Always 1; the labels describe the source.",
                        (scrape, rows) -> {
                            for (SourceStatus source : scrape.sources()) {
                                rows.add(1, source.name(), source.kind(), word(source.authentication()));
                            }
                        }),
                perSource(
                        "gnomon_source_selected",
                        "1 for the best source.",
                        source -> flag(source.estimate().verdict() == Verdict.SELECTED)),
                new Family(
                        "gnomon_source_verdict",
                        List.of("source", "verdict"),
                        "1 for how the source is used or why it is not, 0 for the other verdicts.",
                        (scrape, rows) -> {
                            for (SourceStatus source : scrape.sources()) {
                                for (Verdict verdict : Verdict.values()) {
                                    rows.add(
                                            flag(verdict == source.estimate().verdict()), source.name(), word(verdict));
                                }
                            }
                        }),
                perSource(
                        "gnomon_source_reach_ratio",
                        "The share of the last eight polls that gave a sample.",
                        source -> Integer.bitCount(source.reach() & 0xff) / (double) REACH_POLLS),
                perSource(
                        "gnomon_source_poll_interval_seconds",
                        "The time between polls.",
                        source -> Math.scalb(1.0, source.poll())),
                perSource(
                        "gnomon_source_stratum",
                        "The source's stratum.",
                        source -> source.estimate().stratum()),
                perSource(
                        "gnomon_source_offset_seconds",
                        "The source's time minus served time.",
                        source -> source.estimate().offsetSeconds()),
                perSource(
                        "gnomon_source_delay_seconds",
                        "The round trip to the source.",
                        source -> source.estimate().delaySeconds()),
                perSource(
                        "gnomon_source_jitter_seconds",
                        "The scatter of the source's samples.",
                        source -> source.estimate().jitterSeconds()),
                perSource(
                        "gnomon_source_asymmetry_seconds",
                        "The steady part of a server's offset, learned against a pulse.",
                        source -> source.estimate().asymmetrySeconds()),
                perSource(
                        "gnomon_source_distance_seconds",
                        "How far true time can be from the source's time.",
                        source -> source.estimate().distanceSeconds()),
                perSource(
                        "gnomon_source_sample_age_seconds",
                        "The time since the source's last sample.",
                        source -> source.estimate().sampleAgeSeconds()),
                labelled(
                        "gnomon_source_smearing",
                        "source",
                        "1 while the source seems to smear a leap second, or has failed to announce one.",
                        (scrape, rows) -> scrape.sources()
                                .forEach(source -> rows.add(
                                        flag(scrape.smearingSources().contains(source.name())), source.name()))),
                perSource(
                        "gnomon_source_outliers_total",
                        "Samples set aside as stray.",
                        source -> source.estimate().outliers()));
    }

    static List<Family> receivers() {
        return List.of(
                new Family(
                        "gnomon_receiver_condition",
                        List.of("source", "condition"),
                        "1 for locked or for the first obstacle to a lock, 0 for the other conditions.",
                        (scrape, rows) -> eachReceiver(scrape, (name, receiver) -> {
                            for (ReceiverStatus.Condition condition : ReceiverStatus.Condition.values()) {
                                rows.add(flag(condition == receiver.condition()), name, word(condition));
                            }
                        })),
                perReceiver(
                        "gnomon_receiver_fix", "1 while the receiver has a fix.", receiver -> flag(receiver.hasFix())),
                perReceiver(
                        "gnomon_receiver_satellites_used", "Satellites in the fix.", ReceiverStatus::satellitesUsed),
                perReceiver(
                        "gnomon_receiver_satellites_visible",
                        "Satellites in view.",
                        receiver -> receiver.satellites().size()),
                perReceiver(
                        "gnomon_receiver_pulse_jitter_seconds",
                        "The scatter of the pulses.",
                        ReceiverStatus::pulseJitterSeconds),
                perReceiver(
                        "gnomon_receiver_stray_pulses_total",
                        "Pulses that came off the second and were ignored.",
                        ReceiverStatus::strayPulses),
                perReceiver(
                        "gnomon_receiver_missed_pulses_total",
                        "Seconds that had no pulse.",
                        ReceiverStatus::missedPulses),
                perReceiver(
                        "gnomon_receiver_serial_delay_seconds",
                        "The time from a pulse to the first byte of its messages.",
                        ReceiverStatus::serialDelaySeconds),
                perReceiver(
                        "gnomon_receiver_rollover_corrected",
                        "1 while the receiver's date is being corrected by a multiple of 1024 weeks.",
                        receiver -> flag(receiver.rolloverCorrected())),
                new Family(
                        "gnomon_receiver_alarm",
                        List.of("source", "alarm"),
                        "1 while the alarm stands.",
                        (scrape, rows) -> eachReceiver(scrape, (name, receiver) -> {
                            for (String alarm : Health.ALARMS) {
                                rows.add(flag(receiver.alarms().contains(alarm)), name, alarm);
                            }
                        })),
                new Family(
                        "gnomon_receiver_monitored",
                        List.of("source", "check"),
                        "1 if the receiver reports on spoofing, jamming, antenna or position; without that no alarm can come.",
                        (scrape, rows) -> eachReceiver(scrape, (name, receiver) -> {
                            Health health = receiver.health();
                            rows.add(flag(health.spoofing() != Health.Level.UNKNOWN), name, "spoofing");
                            rows.add(flag(health.jamming() != Health.Level.UNKNOWN), name, "jamming");
                            rows.add(flag(health.antenna() != Health.Antenna.UNKNOWN), name, "antenna");
                            rows.add(flag(health.position() != Health.Level.UNKNOWN), name, "position");
                        })),
                perReceiver(
                        "gnomon_receiver_interference",
                        "1 while the receiver sees interference that is short of a jamming alarm.",
                        receiver -> flag(receiver.health().jamming() == Health.Level.WARNING)),
                perReceiver(
                        "gnomon_receiver_displacement_metres",
                        "How far the receiver's position is from where it stood.",
                        receiver -> receiver.health().displacementMetres()),
                new Family(
                        "gnomon_receiver_survey",
                        List.of("source", "state"),
                        "1 for the state of the receiver's survey-in, 0 for the others.",
                        (scrape, rows) -> eachReceiver(scrape, (name, receiver) -> {
                            for (Health.Survey survey : Health.Survey.values()) {
                                rows.add(flag(survey == receiver.health().survey()), name, word(survey));
                            }
                        })),
                perReceiver(
                        "gnomon_receiver_survey_accuracy_metres",
                        "How well the survey knows the position.",
                        receiver -> receiver.health().surveyAccuracyMetres()),
                perReceiver(
                        "gnomon_receiver_holdover_seconds",
                        "How long the pulse has been used without a fix; otherwise 0.",
                        ReceiverStatus::holdoverSeconds));
    }

    private static Family perSource(String name, String help, ToDoubleFunction<SourceStatus> value) {
        return labelled(name, "source", help, (scrape, rows) -> {
            for (SourceStatus source : scrape.sources()) {
                rows.add(value.applyAsDouble(source), source.name());
            }
        });
    }

    private static Family perReceiver(String name, String help, ToDoubleFunction<ReceiverStatus> value) {
        return labelled(
                name,
                "source",
                help,
                (scrape, rows) ->
                        eachReceiver(scrape, (source, receiver) -> rows.add(value.applyAsDouble(receiver), source)));
    }

    private static void eachReceiver(Scrape scrape, BiConsumer<String, ReceiverStatus> action) {
        for (SourceStatus source : scrape.sources()) {
            if (source.receiver() != null) {
                action.accept(source.name(), source.receiver());
            }
        }
    }
}
