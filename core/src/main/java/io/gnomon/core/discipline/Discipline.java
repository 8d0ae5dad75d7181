package io.gnomon.core.discipline;

import io.gnomon.core.Internal;
import java.util.List;

/** Estimates offset and frequency from the sources that the timekeeper believes, and chooses their poll intervals. */
public interface Discipline {

    /** Every measurement of every source comes here, believed or not. */
    void add(Witness source, Measurement measurement);

    /** The source's past says nothing about its future: its clock has jumped, or it is gone. */
    void forget(Witness source);

    /** The source's interval as this discipline would state it, for choosing whom to steer by. No bound rests on it. */
    Interval ballot(Witness source, long nowLocalNanos);

    /** Whether selection also wants the middles of the intervals to agree, as RFC 5905's does. */
    boolean countsMidpoints();

    /** The served clock was set to this offset. The frequency still stands. */
    void stepped(long offsetNanos, long nowLocalNanos);

    /**
     * Called after each sample and a few times between samples, while there is a majority.
     *
     * @param believed never empty
     * @param likely where the majority puts true time
     */
    Steering steer(List<? extends Witness> believed, Interval likely, long nowLocalNanos);

    /** Called before {@link #steer} with all that agree, so that backups which are not believed can be studied too. */
    @Internal
    default void standBy(List<? extends Witness> truechimers) {}

    /** How far ahead of a pulse the server steadily seems on its present route; NaN if that is not known. */
    @Internal
    default double asymmetrySeconds(Witness source) {
        return Double.NaN;
    }

    Oscillator oscillator();

    /** Log2 seconds; the caller keeps it within the source's limits. */
    int poll(Witness source);

    /** How many of the source's samples were outliers. */
    long outliers(Witness source);
}
