package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.linux.net.EpollWatch;
import io.gnomon.linux.net.UdpSocket;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.Prerequisites;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a host can do to a running gnomon. */
class HostFaultsIT {
    /** Past the snapshot's lease. {@code -Dstop.seconds=60} makes it a minute. */
    private static final Duration STOP = Duration.ofSeconds(Long.getLong("stop.seconds", 9));

    private static final int OFFSET_SECONDS = 100;

    @TempDir
    Path folder;

    private FakeNtpServer upstream;
    private Path state;

    @BeforeEach
    void startUpstream() throws IOException {
        Prerequisites.isolation();
        upstream = FakeNtpServer.start().offset(Duration.ofSeconds(OFFSET_SECONDS));
        state = Files.createDirectory(folder.resolve("state"));
    }

    @AfterEach
    void stopUpstream() {
        if (upstream != null) {
            upstream.close();
        }
    }

    private Path settings(int port) throws IOException {
        return Files.writeString(folder.resolve("gnomon.conf"), """
                listen = "127.0.0.1:%d", workers = 1, http.listen = null, state-dir = state
                sources = [{ server = "%s", min-poll = -2, max-poll = -2 }]
                """.formatted(port, upstream.address()));
    }

    /** Returns the library to preload. */
    private String compile(String name) throws IOException, InterruptedException {
        String library = folder.resolve(name + ".so").toString();
        Path source = Prerequisites.projectRoot().resolve("server/src/test/c/" + name + ".c");
        Child.run(
                folder, Prerequisites.program("gcc").toString(), "-shared", "-fPIC", "-o", library, source.toString());
        return library;
    }

    private static void awaitRightTime(int port) {
        assertThat(Probe.awaitReply(port, reply -> reply.packet().stratum() == 2)
                        .covers(OFFSET_SECONDS))
                .isTrue();
    }

    /** The signal stops no thread until the one that takes it gets a processor. */
    private static boolean isStopped(Child child) throws IOException {
        try (Stream<Path> threads =
                Files.list(Path.of("/proc/" + child.process().pid() + "/task"))) {
            for (Path thread : threads.toList()) {
                if (!Files.readString(thread.resolve("status")).contains("(stopped)")) {
                    return false;
                }
            }
            return true;
        } catch (NoSuchFileException _) {
            return false;
        }
    }

    @Test
    void requestsThatWaitedOutASigstopAreAnsweredTruthfully() throws Exception {
        try (Child gnomon = GnomonProcess.serve(folder, settings(4123));
                DatagramSocket socket = new DatagramSocket()) {
            awaitRightTime(4123);
            gnomon.signal("STOP");
            await().atMost(Child.PATIENCE).until(() -> isStopped(gnomon));
            byte[] bytes = ByteBufUtil.getBytes(Packet.request(6, 1).write(Unpooled.buffer()));
            long sentMillis = System.currentTimeMillis();
            socket.send(new DatagramPacket(bytes, bytes.length, InetAddress.getLoopbackAddress(), 4123));
            long queuedMillis = System.currentTimeMillis();
            Thread.sleep(STOP);
            gnomon.signal("CONT");
            socket.setSoTimeout((int) Child.PATIENCE.toMillis());
            socket.receive(new DatagramPacket(bytes, bytes.length));

            Packet reply = Packet.read(Unpooled.wrappedBuffer(bytes));
            double arrivalMillis =
                    Timestamps.toUnixNanos(reply.receiveTime(), sentMillis * 1_000_000) / 1e6 - OFFSET_SECONDS * 1e3;
            double slackMillis = 1 + reply.rootDistanceSeconds() * 1e3;
            assertThat(arrivalMillis).isBetween(sentMillis - slackMillis, queuedMillis + slackMillis);
            assertThat(Timestamps.differenceSeconds(reply.transmitTime(), reply.receiveTime()))
                    .isGreaterThan(STOP.toSeconds() * 0.9);
            awaitRightTime(4123);
        }
    }

    @Test
    void whileTheControlThreadStallsItClaimsNothing() throws Exception {
        CountDownLatch release = new CountDownLatch(1);
        Path file = Files.writeString(settings(4124), "http.listen = \"127.0.0.1:14124\"", StandardOpenOption.APPEND);
        try (Daemon daemon = new Daemon(Settings.read(new SettingsLayers(file, Map.of(), List.of()).load()))) {
            daemon.serve(false);
            daemon.follow();
            awaitRightTime(4124);
            assertThat(healthz()).isEqualTo(200);

            Future<Boolean> stall =
                    daemon.control.loop().submit(() -> release.await(Child.PATIENCE.toSeconds(), TimeUnit.SECONDS));
            Probe.awaitReply(4124, reply -> reply.packet().leap() == Leap.UNSYNCHRONISED);
            assertThat(daemon.status().now().state()).isEqualTo(ClockState.UNSYNCHRONISED);
            assertThat(daemon.status().clock().reason()).contains("control thread");
            await().atMost(Child.PATIENCE).until(() -> healthz() == 503);
            release.countDown();
            assertThat(stall.get()).isTrue();
            awaitRightTime(4124);
            await().atMost(Child.PATIENCE).until(() -> healthz() == 200);
        }
    }

    private static int healthz() throws IOException {
        HttpURLConnection connection = (HttpURLConnection)
                URI.create("http://127.0.0.1:14124/healthz").toURL().openConnection(Proxy.NO_PROXY);
        connection.setRequestProperty("Connection", "close");
        return connection.getResponseCode();
    }

    @Test
    void theDeathOfALoopIsNoticed() throws Exception {
        try (Daemon daemon = new Daemon(Settings.read(new SettingsLayers(settings(4127), Map.of(), List.of()).load()));
                UdpSocket socket = UdpSocket.open(InetAddress.getLoopbackAddress());
                DatagramSocket sender = new DatagramSocket()) {
            daemon.serve(false);
            socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            daemon.control.call(() -> EpollWatch.start(daemon.control.loop(), socket, _ -> {
                throw new LinkageError("on purpose");
            }));
            assertThat(daemon.hasLostThread()).isFalse();
            sender.send(new DatagramPacket(new byte[1], 1, socket.localAddress()));
            await().atMost(Child.PATIENCE).until(daemon::hasLostThread);
        }
    }

    @Test
    void aKernelThatRefusesDepartureStampsLosesNoPacket() throws Exception {
        Path settings = settings(4128);
        Files.writeString(settings, Files.readString(settings).replace("127.0.0.1:4128", "0.0.0.0:4128"));
        List<String> command = GnomonProcess.command(List.of(), "serve", "--config", settings.toString());
        try (Child _ = GnomonProcess.awaitServing(
                Child.start(folder, command, Map.of("LD_PRELOAD", compile("refuse_stamps"))))) {
            awaitRightTime(4128);
            assertThat(Probe.ask(new InetSocketAddress("127.0.0.2", 4128))).isPresent();
        }
    }

    @Test
    void aKillInTheMiddleOfAStateWriteLeavesTheOldStateWhole() throws Exception {
        String preload = compile("die_in_write");
        try (Child _ = GnomonProcess.serve(folder, settings(4125))) {
            awaitRightTime(4125);
        }
        String stored = Files.readString(state.resolve("clock"));

        List<String> command = GnomonProcess.command(
                List.of(), "serve", "--config", settings(4125).toString());
        try (Child doomed = Child.start(folder, command, Map.of("LD_PRELOAD", preload, "DIE_IN", state.toString()))) {
            assertThat(doomed.awaitExit()).isEqualTo(128 + 9);
        }
        assertThat(state.resolve("clock")).hasContent(stored);
        assertThat(state.toFile().list()).anyMatch(name -> name.endsWith(".new"));
        try (Child gnomon = GnomonProcess.serve(folder, settings(4125))) {
            awaitRightTime(4125);
            gnomon.signal("TERM");
            assertThat(gnomon.awaitSuccess()).doesNotContain(state.toString());
        }
        assertThat(Files.readString(state.resolve("clock"))).isNotEqualTo(stored);
        assertThat(state.toFile().list()).noneMatch(name -> name.endsWith(".new"));
    }

    @Test
    void aFullDiskCostsAWarning() throws Exception {
        String fill = "mount -t tmpfs -o size=4k full state && head -c 4096 /dev/zero >state/ballast && exec \"$@\"";
        List<String> command = new ArrayList<>(List.of("unshare", "--mount", "sh", "-c", fill, "sh"));
        command.addAll(GnomonProcess.command(
                List.of(), "serve", "--config", settings(4126).toString()));
        try (Child gnomon = Child.start(folder, command)) {
            gnomon.awaitOutput("No space left");
            awaitRightTime(4126);
            gnomon.signal("TERM");
            assertThat(gnomon.awaitSuccess().lines().filter(line -> line.contains("No space left")))
                    .singleElement()
                    .asString()
                    .contains("WARN");
        }
    }
}
