package io.gnomon.bench.history;

import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;

/** Runs {@code gnomon step} only where the settings ask for a person: beyond max-step from time that was confirmed. */
final class Operator {
    private static final double RESPONSE_SECONDS = 600;

    private final Node node;
    private final Ledger ledger;
    private boolean wasConfirmed;

    Operator(Node node, Ledger ledger) {
        this.node = node;
        this.ledger = ledger;
    }

    /** Notes whether most of the sources in the settings agree with the served time, be that right or wrong. */
    void sampled(Reading reading) {
        if (wasConfirmed || !reading.state().isChecked()) {
            return;
        }
        long agreeing = ledger.testimonies().stream()
                .filter(testimony -> !testimony.isWithdrawn
                        && Math.abs(testimony.latest().errorSeconds() - reading.errorSeconds())
                                <= testimony.latest().boundSeconds() + reading.boundSeconds())
                .count();
        // Only an entry that surely stands for a clock of its own raises the number that is needed.
        long sources = node.configuration().sources().stream()
                .filter(source -> !source.options().noSelect() && source.kind() != SourceSpec.Kind.PEER)
                .map(source ->
                        node.world.network.addressesOf(source.target().host()).getFirst())
                .filter(address ->
                        node.world.network.at(address) instanceof NtpServer server && server.upstream() == null)
                .distinct()
                .count();
        wasConfirmed = 2 * agreeing > sources;
    }

    boolean isNeeded(Reading reading, UseCheck use) {
        Policy.Steps steps = node.configuration().policy().steps();
        // A source may be off by its bound, so the step that it asks for can be somewhat larger than the error.
        return wasConfirmed
                && !reading.isRight()
                && 2 * Math.abs(reading.errorSeconds()) > Math.max(steps.limitSeconds(), steps.thresholdSeconds())
                && use.isSoundFor(RESPONSE_SECONDS);
    }
}
