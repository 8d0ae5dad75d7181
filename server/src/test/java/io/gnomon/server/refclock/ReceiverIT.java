package io.gnomon.server.refclock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Chrony;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedReceiver;
import io.gnomon.testkit.SimulatedReceiver.Fault;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole server behind a simulated receiver that is seconds away from the host's clock. */
class ReceiverIT {
    private static final int PORT = 11_401;
    private static final double AHEAD_SECONDS = 7.3;
    private static final int PPS = ReferenceId.ofText("PPS");

    @TempDir
    Path folder;

    @Test
    void aReceiverBringsChronyTheRightTimeThroughEveryMishap() throws Exception {
        Prerequisites.isolation();
        Duration ahead = Duration.ofMillis(Math.round(AHEAD_SECONDS * 1000));
        try (SimulatedReceiver receiver = new SimulatedReceiver(folder, ahead, 0, Fault.LATE_RMC, Fault.STRAY_PULSES)) {
            Path settings = folder.resolve("gnomon.conf");
            String text = """
                    listen = ["127.0.0.1:%d"]
                    workers = 1
                    http.listen = null
                    rate-limit.exempt = ["127.0.0.0/8"]
                    sources = [{ gnss = "%s", pps = "%s", trust-leap-count = true }]
                    """.formatted(PORT, receiver.device(), receiver.pulseFile());
            long startNanos = System.nanoTime();
            try (Child gnomon = GnomonProcess.serve(folder, Files.writeString(settings, text))) {
                awaitFreshPulse();
                assertThat(Chrony.measure(folder, "server 127.0.0.1 port " + PORT + " iburst minpoll -4 maxpoll -4"))
                        .isCloseTo(AHEAD_SECONDS, within(0.005));
                System.out.printf(
                        "chrony had the time %.1f s after the start%n", (System.nanoTime() - startNanos) * 1e-9);

                receiver.begin(Fault.NO_FIX);
                gnomon.awaitOutput("no fix, with 4 satellites in view");
                Probe.Reply coasting = Probe.awaitReply(PORT, reply -> ageSeconds(reply) > 4);
                assertThat(coasting.covers(AHEAD_SECONDS)).isTrue();
                receiver.end(Fault.NO_FIX);
                awaitFreshPulse();

                receiver.unplug();
                gnomon.awaitOutput("plug the receiver in");
                Probe.awaitReply(PORT, reply -> ageSeconds(reply) > 3);
                receiver.plugIn();
                awaitFreshPulse();

                // The log tells of the return up to a second after the first pulse.
                await().atMost(Child.PATIENCE)
                        .until(
                                gnomon::output,
                                log -> log.lastIndexOf("delivering time") > log.lastIndexOf("plug the receiver in"));
                int deliveries = gnomon.output().split("delivering time", -1).length;
                Files.writeString(settings, text.replace("}]", "}, { sock = added.sock }]"));
                gnomon.signal("HUP");
                await().atMost(Child.PATIENCE).until(() -> Files.exists(folder.resolve("added.sock")));
                awaitFreshPulse();
                assertThat(receiver.hasBeenWrittenTo()).isFalse();

                gnomon.signal("TERM");
                gnomon.awaitExit();
                assertThat(gnomon.output().split("delivering time", -1))
                        .as("the reload left the receiver alone")
                        .hasSize(deliveries);
                assertThat(folder.resolve("added.sock")).doesNotExist();
            }
        }
    }

    /** Every synchronised reply on the way must keep within its bound. */
    private static void awaitFreshPulse() {
        Probe.awaitReply(PORT, reply -> {
            Packet packet = reply.packet();
            if (packet.leap() == Leap.UNSYNCHRONISED) {
                return false;
            }
            assertThat(reply.covers(AHEAD_SECONDS)).as("%s", reply).isTrue();
            return packet.stratum() == 1
                    && packet.referenceId() == PPS
                    && packet.rootDistanceSeconds() < 0.004
                    && ageSeconds(reply) < 2.5;
        });
    }

    private static double ageSeconds(Probe.Reply reply) {
        return Timestamps.differenceSeconds(
                reply.packet().transmitTime(), reply.packet().referenceTime());
    }
}
