package io.gnomon.refclock.driver;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;

/** Where a driver delivers. Called on the driver's thread. */
public interface SampleSink {

    void sample(Sample sample);

    /** A sample from a receiver that has not stated its leap count, and so may be whole seconds off. */
    default void sampleWithoutLeapCount(Sample sample) {
        sample(sample);
    }

    /** The receiver says that it has no fix, so its next may follow a cold start. */
    default void noFix() {}

    /** A sample that is counted on from the last one, by an oscillator whose receiver has lost its fix. */
    @Internal
    default void holdover(Sample sample) {
        sample(sample);
    }

    /** The receiver is dropped for an alarm until its next sample, and so is a pulse that is locked to it. */
    @Internal
    default void distrust() {}

    /** A sample whose time is right only within the second: the other sources must say which second it is. */
    void pulse(Sample sample);

    /** The clock cannot be used until its next sample. */
    void withdraw();
}
