package io.gnomon.bench.history;

import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.wire.Leap;
import java.util.ArrayList;
import java.util.List;

/** What one source has told one gnomon process, as the wire or the device's line shows it. */
final class Transcript {
    /** The manual's figure, both for the samples that must be honest and for the polls that a source may miss. */
    static final int EIGHT = 8;

    /** An {@link Endpoint} or an {@link AttachedClock}. One that is asked as a server and as a peer has two. */
    final Object clock;

    final boolean isPeer;

    /** The last eight, the latest last. */
    final List<Statement> statements = new ArrayList<>();

    /** The entries of the settings that can have led to it; none for a device. */
    List<SourceSpec> entries = List.of();

    int stratum;
    int referenceId;
    Leap leap = Leap.NONE;
    double firstSeconds;

    /** When it gave its last sample, whose word on a leap second outlasts a suspend. */
    double spokeSeconds = Double.NEGATIVE_INFINITY;

    /** It has given no time since it last said that it had none, or that it follows this very gnomon. */
    boolean isWithdrawn = true;

    /** Samples since the last event after which gnomon may have begun afresh with it. */
    int samplesInARow;

    /** Requests since its last sample, an open one included. */
    int unanswered;

    /** It had missed a poll when a name of it was looked up, and has not been asked since. */
    boolean mayBeReplaced;

    /** The transmit timestamp that an answer must echo; 0 if no request is open. */
    long openRequest;

    /** By when gnomon asks it again if it is still a source. */
    long dueLocalNanos;

    /** It was right while most voters may have been wrong, and no other honest source has joined it since. */
    boolean wasOutvoted;

    Transcript(Object clock, boolean isPeer) {
        this.clock = clock;
        this.isPeer = isPeer;
    }

    void add(Statement statement) {
        if (statements.isEmpty()) {
            firstSeconds = statement.seconds();
        } else if (statements.size() == EIGHT) {
            statements.removeFirst();
        }
        statements.add(statement);
        spokeSeconds = statement.seconds();
        isWithdrawn = false;
        samplesInARow++;
        unanswered = 0;
    }

    void withdraw() {
        isWithdrawn = true;
        samplesInARow = 0;
    }

    Statement latest() {
        return statements.getLast();
    }

    boolean isHonest() {
        for (Statement statement : statements) {
            if (!statement.isRight()) {
                return false;
            }
        }
        return true;
    }

    boolean mayBeTrusted() {
        return clock instanceof AttachedClock
                || entries.stream().anyMatch(entry -> entry.options().trust());
    }

    @Override
    public String toString() {
        return clock + (isPeer ? " as a peer" : "");
    }
}
