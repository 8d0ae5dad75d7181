package io.gnomon.refclock.ptp;

import io.gnomon.core.Internal;
import io.gnomon.core.source.Sample;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.SampleSink;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Passes on another driver's samples of ptp4l's time, but only while ptp4l follows a traceable master. */
@Internal
public final class Ptp4lDriver implements Driver {
    private final Driver clock;
    private final Ptp4l ptp4l;
    private final MasterCheck check;
    private final HostClocks clocks;
    private boolean isDelivering;

    /** @param isPtpClock the driver gives the time of ptp4l's hardware clock as it is; otherwise it gives UTC */
    public Ptp4lDriver(Driver clock, boolean isPtpClock, Path socket, HostClocks clocks) {
        this.clock = clock;
        this.clocks = clocks;
        ptp4l = new Ptp4l(socket);
        check = new MasterCheck(isPtpClock);
    }

    @Override
    public void step(SampleSink sink) throws InterruptedException {
        Delivery delivery = new Delivery();
        clock.step(delivery);
        try {
            check.observe(ptp4l.master().orElse(null), clocks.localNanos());
        } catch (IOException e) {
            check.fail(String.valueOf(e.getMessage()));
        }
        if (isDelivering && (delivery.isWithdrawn || !check.isSound())) {
            isDelivering = false;
            sink.withdraw();
        }
        for (Sample sample : delivery.samples) {
            Sample admitted = check.admit(sample);
            if (admitted != null) {
                isDelivering = true;
                sink.sample(admitted);
            }
        }
    }

    /** A fault of PTP comes first, since it also silences the writer of shared memory. */
    @Override
    public Diagnosis diagnosis() {
        return check.isSound() ? clock.diagnosis() : check.diagnosis();
    }

    @Override
    public void close() {
        clock.close();
    }

    /** What one step of the clock's driver gave, held back until ptp4l has been asked. */
    private static final class Delivery implements SampleSink {
        final List<Sample> samples = new ArrayList<>();
        boolean isWithdrawn;

        @Override
        public void sample(Sample sample) {
            samples.add(sample);
        }

        @Override
        public void pulse(Sample sample) {
            throw new IllegalStateException("ptp4l's time always names its second");
        }

        @Override
        public void withdraw() {
            samples.clear();
            isWithdrawn = true;
        }
    }
}
