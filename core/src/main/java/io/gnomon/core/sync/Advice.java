package io.gnomon.core.sync;

import static io.gnomon.core.Units.toPpm;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.proof.Evidence.Standing;
import io.gnomon.core.proof.Proof;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.status.Warning;
import java.util.ArrayList;
import java.util.List;

/** What the status tells the operator beyond the state. */
final class Advice {
    /** Trust is worth a mention if it would narrow the bound this many times. */
    private static final double TRUST_GAIN = 10;

    private Advice() {}

    /** The reason for the clock's state while this is the system peer. */
    static String following(SourceState peer, Proof proof, Policy policy, long now) {
        String following = "following " + peer.name;
        Interval proved = proof.at(now);
        double ownSeconds = peer.boundSeconds()
                + Math.scalb(policy.stability(), peer.options().minPoll() - 1);
        if (peer.smear.isPossible()) {
            return following + ", which may be smearing the leap second";
        } else if (peer.fitness() == Fitness.FIT
                && peer.evidence().standing() == Standing.VOTER
                && !peer.options().pooled()
                && proved != null
                && proved.radiusSeconds()
                        > TRUST_GAIN
                                * Math.max(
                                        ownSeconds,
                                        peer.evidence().at(now, proof.rate()).radiusSeconds() / 2)) {
            return following + "; if you answer for it, trust = true would narrow the error bound tenfold";
        }
        return following;
    }

    static List<Warning> warnings(List<SourceState> sources, Prover prover, Policy policy) {
        List<Warning> warnings = new ArrayList<>();
        Rate rate = prover.proof().rate();
        if (rate.nearest(0) > Oscillator.MAX_FREQUENCY) {
            warnings.add(new Warning(
                    "clock",
                    "The host's counter runs %d ppm %s, where 500 is the usual limit. gnomon follows it. Check the kernel's clocksource."
                            .formatted(
                                    Math.round(toPpm(Math.abs(rate.middle() / (1 + rate.middle())))),
                                    rate.middle() > 0 ? "slow" : "fast")));
        }
        if (prover.isRefuted()) {
            warnings.add(new Warning(
                    "clock.stability-ppm",
                    "The samples show that the oscillator varies by more than %s ppm, so 15 is used instead. Raise the setting."
                            .formatted((float) toPpm(policy.stability()))));
        }
        List<String> refused = sources.stream()
                .filter(source -> source.fitness() == Fitness.REFUSED)
                .map(source -> source.name)
                .toList();
        if (!refused.isEmpty()) {
            warnings.add(new Warning(
                    "clock.stability-ppm",
                    "Refusing %s, which has moved further than an oscillator of %s ppm can. It may be spoofed. If it is right, raise clock.stability-ppm, or run gnomon step."
                            .formatted(String.join(", ", refused), (float) toPpm(policy.stability()))));
        }
        List<String> names = sources.stream()
                .filter(source -> source.dissents && source.fitness() == Fitness.FIT)
                .map(source -> source.name)
                .toList();
        if (!names.isEmpty()) {
            warnings.add(
                    new Warning(
                            "sources",
                            "The best source disagrees with " + String.join(", ", names)
                                    + ": their error bounds exclude each other, so gnomon's covers both. Check each one's offset and accuracy."));
        }
        return warnings;
    }
}
