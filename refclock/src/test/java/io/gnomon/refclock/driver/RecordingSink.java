package io.gnomon.refclock.driver;

import io.gnomon.core.source.Sample;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Keeps what a driver delivers. */
public final class RecordingSink implements SampleSink {
    public final List<Sample> samples = new CopyOnWriteArrayList<>();
    public final List<Sample> pulses = new CopyOnWriteArrayList<>();
    public volatile boolean isWithdrawn;
    public volatile boolean isLeapCountStated;
    public volatile boolean hasLostFix;

    @Override
    public void noFix() {
        hasLostFix = true;
    }

    @Override
    public void sampleWithoutLeapCount(Sample sample) {
        sample(sample);
        isLeapCountStated = false;
    }

    @Override
    public void sample(Sample sample) {
        isLeapCountStated = true;
        isWithdrawn = false;
        samples.add(sample);
    }

    @Override
    public void pulse(Sample sample) {
        isWithdrawn = false;
        pulses.add(sample);
    }

    @Override
    public void withdraw() {
        isWithdrawn = true;
    }
}
