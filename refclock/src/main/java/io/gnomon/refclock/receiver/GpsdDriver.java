package io.gnomon.refclock.receiver;

import io.gnomon.core.Internal;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.driver.Diagnosis;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.driver.SampleSink;
import io.gnomon.refclock.gpsd.GpsdClient;
import org.jspecify.annotations.Nullable;

/** Reads a receiver through gpsd's JSON port, and connects again whenever gpsd goes. */
@Internal
public final class GpsdDriver implements Driver {
    private static final int WAIT_MILLIS = 1500;
    private static final int RECONNECT_MILLIS = 2000;

    private final GpsdOptions options;
    private final HostClocks clocks;
    private final GpsdReceiver receiver;
    private @Nullable GpsdClient client;
    private @Nullable DeviceFault fault;

    public GpsdDriver(GpsdOptions options, HostClocks clocks) {
        this.options = options;
        this.clocks = clocks;
        receiver = new GpsdReceiver(options, clocks);
    }

    @Override
    public void step(SampleSink sink) throws InterruptedException {
        try {
            if (client == null) {
                Thread.sleep(fault == null ? 0 : RECONNECT_MILLIS);
                client = GpsdClient.connect(options.host(), options.port(), clocks, report -> {
                    fault = null;
                    receiver.accept(report, sink);
                });
                receiver.restart(client.isOnThisHost(), sink);
            }
            client.receive(WAIT_MILLIS);
            receiver.tick(sink);
            String alone = receiver.toWatchAlone();
            if (alone != null) {
                client.watchOnly(alone);
            }
        } catch (DeviceFault failure) {
            close();
            fault = failure;
            receiver.restart(false, sink);
        }
    }

    @Override
    public Diagnosis diagnosis() {
        return receiver.diagnosis(fault);
    }

    @Override
    public void close() {
        if (client != null) {
            client.close();
            client = null;
        }
    }
}
