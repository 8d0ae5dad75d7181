package io.gnomon.core.sync;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.discipline.Measurement;

/**
 * The sample that speaks for a source.
 *
 * @param interval that sample's own, or wider, as of its instant
 * @param offsetNanos the best estimate at that instant, which is off the middle if the interval is wider on one side
 * @param boundSeconds how far from the estimate true time could be then
 */
record Testimony(Measurement sample, Interval interval, long offsetNanos, double boundSeconds) {}
