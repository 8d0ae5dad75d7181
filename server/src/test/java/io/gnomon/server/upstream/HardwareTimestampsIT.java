package io.gnomon.server.upstream;

import static io.gnomon.server.upstream.Embedded.eventually;
import static io.gnomon.server.upstream.Embedded.quick;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.Units;
import io.gnomon.core.association.ClientDialogue;
import io.gnomon.core.association.Exchange;
import io.gnomon.core.association.Reception;
import io.gnomon.core.status.CardStatus;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.RequestSocket;
import io.gnomon.core.upstream.RequestSockets;
import io.gnomon.server.GnomonProcess;
import io.gnomon.server.Probe;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import io.gnomon.server.stamps.HardwareTimestamps;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

/** Serving and following with a stand-in for a network card, which is compiled from the kernel's headers. */
class HardwareTimestampsIT {
    private static final String SERVER = "listen = \"127.0.0.1:12300\", local-stratum = 1\n";
    private static final String ON = "hardware-timestamps = [lo]\n";

    @TempDir
    Path folder;

    private Child startWithCard(List<String> command, String setup) throws IOException, InterruptedException {
        Prerequisites.isolation();
        Path source = Prerequisites.projectRoot().resolve("server/src/test/c/card.c");
        String gcc = Prerequisites.program("gcc").toString();
        Child.run(folder, gcc, "-Wall", "-Werror", "-shared", "-fPIC", "-o", "card.so", source.toString());
        return Child.start(
                folder,
                command,
                Map.of("LD_PRELOAD", folder.resolve("card.so").toString(), "CARD_MODE", "mode", "CARD_SETUP", setup));
    }

    @Test
    void aSoundCardRemovesTheKernelsNoiseAndNoFaultyOneBreaksTheBound() throws Exception {
        List<String> command = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                Preloaded.class.getName());
        try (Child child = startWithCard(command, "")) {
            String output = child.awaitSuccess();
            output.lines().filter(line -> line.contains("median error")).forEach(System.out::println);
            assertThat(output).contains("Using the hardware timestamps of lo", "every bound held");
        }
    }

    @ParameterizedTest
    @CsvSource({"ptp, stamp only arriving PTP packets", "unprivileged, needs CAP_NET_ADMIN"})
    void aCardThatItMayNotSetUpIsLeftAloneAndExplained(String setup, String words) throws Exception {
        Path settings = Embedded.write(folder, SERVER + "hardware-timestamps = [lo, absent0]");
        try (Child gnomon =
                startWithCard(GnomonProcess.command(List.of(), "serve", "--config", settings.toString()), setup)) {
            gnomon.awaitOutput(words);
            gnomon.awaitOutput("absent0: there is no such interface");
            Probe.awaitReply(12300, reply -> reply.packet().stratum() == 1 && reply.covers(0));
            assertThat(gnomon.output()).doesNotContain("card: set to");
        }
    }

    @Test
    void aWildcardFindsTheCardThatHasAClock() throws Exception {
        Path settings = Embedded.write(folder, SERVER + "hardware-timestamps = [\"*\"]");
        try (Child gnomon =
                startWithCard(GnomonProcess.command(List.of(), "serve", "--config", settings.toString()), "")) {
            gnomon.awaitOutput("card: set to");
            eventually(() -> {
                Probe.awaitReply(12300, _ -> true);
                assertThat(gnomon.output()).contains("Using the hardware timestamps of lo");
            });
        }
    }

    /** Runs with the stand-in preloaded. The server serves the host's clock, so the true offset is zero. */
    static final class Preloaded implements RequestSocket.Receiver {
        private static final InetSocketAddress ADDRESS =
                new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 12300);

        /** For reading the host's clock beside the local one, which is no part of an exchange's bound. */
        private static final double READING_SECONDS = 2e-6;

        private final ControlLoop control = ControlLoop.start(Transport.TUNED);
        private final HardwareTimestamps hardware = new HardwareTimestamps(Transport.TUNED);
        private final RequestSockets sockets = control.call(() -> Upstreams.requestSockets(control, hardware));
        private final ClientDialogue dialogue = new ClientDialogue(true, null, _ -> false, new SplittableRandom(1));
        private volatile CompletableFuture<Reception> reception = new CompletableFuture<>();

        private Preloaded() {}

        static void main() throws Exception {
            // The servers' threads would keep the process alive.
            Thread.currentThread().setUncaughtExceptionHandler((_, failure) -> {
                LoggerFactory.getLogger(Preloaded.class).error("The check failed", failure);
                System.exit(1);
            });
            try (Embedded server = new Embedded(Path.of("").toAbsolutePath(), SERVER)) {
                new Preloaded().run(server);
                System.out.println("every bound held");
            }
            System.exit(0);
        }

        private void run(Embedded server) throws Exception {
            double withKernel = medianErrorSeconds("sound", "off");
            server.reload(SERVER + ON);
            hardware.configure(List.of("lo"));
            awaitProblem("sound", null);
            assertThat(medianErrorSeconds("sound", "sound")).isLessThan(withKernel / 5);
            assertThat(medianErrorSeconds("delaying", "delaying")).isLessThan(withKernel);
            for (String mode : List.of("drifting", "stepping", "losing", "repeating", "wrong", "still")) {
                medianErrorSeconds(mode, mode);
            }
            assertThat(hardware.status().getFirst().implausible()).isPositive();
            awaitProblem("still", "stands still");
            awaitProblem("silent", "gives no stamps");
            awaitProblem("sound", null);

            String follower = "listen = \"127.0.0.1:12301\", sources = "
                    + quick("server", "127.0.0.1:12300", "interleaved = true");
            try (Embedded gnomon = new Embedded(Path.of("").toAbsolutePath(), ON + follower)) {
                eventually(() -> assertThat(
                                gnomon.source("127.0.0.1:12300").estimate().delaySeconds())
                        .isLessThan(50e-6));
            }
        }

        /** Until the card's problem is that, and with none, until its stamps are used both ways. */
        private void awaitProblem(String mode, @Nullable String words) throws IOException {
            Files.writeString(Path.of("mode"), mode);
            CardStatus before = hardware.status().getFirst();
            eventually(() -> {
                for (int count = 0; count < 4; count++) {
                    exchange();
                }
                CardStatus card = hardware.status().getFirst();
                if (words != null) {
                    assertThat(card.problem()).contains(words);
                } else {
                    assertThat(card.problem()).isNull();
                    assertThat(card.hardwareArrivals()).isGreaterThan(before.hardwareArrivals() + 16);
                    assertThat(card.hardwareDepartures()).isGreaterThan(before.hardwareDepartures() + 16);
                }
            });
        }

        /** Checks the bound of each exchange, for long enough that the card's clock is read a few times. */
        private double medianErrorSeconds(String mode, String label) throws Exception {
            Files.writeString(Path.of("mode"), mode);
            List<Double> errors = new ArrayList<>();
            while (errors.size() < 100) {
                if (exchange() instanceof Reception.Answer answer && answer.exchange() != null) {
                    Exchange exchange = answer.exchange();
                    long hostNanos = exchange.localNanos() + control.call(control.clocks()::hostOffsetNanos);
                    double error = Math.abs(Units.nanosToSeconds(exchange.timeNanos(hostNanos) - hostNanos));
                    assertThat(error)
                            .as("%s: %s", mode, answer)
                            .isLessThanOrEqualTo(Math.abs(exchange.delaySeconds()) / 2
                                    + answer.header().rootDistanceSeconds()
                                    + READING_SECONDS);
                    errors.add(error);
                }
                Thread.sleep(6);
            }
            Collections.sort(errors);
            System.out.printf(
                    "%s: median error %.2f us%n", label, Units.secondsToMicros(errors.get(errors.size() / 2)));
            return errors.get(errors.size() / 2);
        }

        private Reception exchange() throws Exception {
            reception = new CompletableFuture<>();
            RequestSocket socket = control.call(() -> {
                ByteBuf request = Unpooled.buffer();
                dialogue.writeRequest(request, 0, control.clocks().localNanos());
                return sockets.ask(request, ADDRESS, LocalBinding.ANY, this);
            });
            try {
                return reception.get(Child.PATIENCE.toSeconds(), TimeUnit.SECONDS);
            } finally {
                control.run(socket::close);
            }
        }

        @Override
        public void departed(long localNanos) {
            dialogue.departed(localNanos);
        }

        @Override
        public void stampShifted(long nanos) {
            dialogue.stampShifted(nanos);
        }

        @Override
        public void received(ByteBuf packet, InetSocketAddress sender, long arrivedLocalNanos) {
            reception.complete(dialogue.receive(packet, arrivedLocalNanos));
        }

        @Override
        public void failed(String reason) {
            reception.completeExceptionally(new IOException(reason));
        }
    }
}
