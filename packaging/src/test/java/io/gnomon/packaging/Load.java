package io.gnomon.packaging;

import static org.awaitility.Awaitility.await;

import io.gnomon.testkit.Child;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * Some thousands of requests a second to port 123 on loopback, each from a new address, of which every one must get the
 * time. Few are in flight at once, so a busy machine slows the load down and overflows no queue.
 */
final class Load implements AutoCloseable {
    private static final int IN_FLIGHT = 8;
    private static final Duration PAUSE = Duration.ofMillis(3);

    private final AtomicInteger sent = new AtomicInteger();
    private final AtomicInteger lost = new AtomicInteger();
    private final List<Thread> threads;
    private volatile boolean isOver;

    private Load() {
        threads = Stream.generate(() -> Thread.ofPlatform().daemon().unstarted(this::run))
                .limit(IN_FLIGHT)
                .toList();
    }

    /** Something done to the server. */
    interface Change {
        void make() throws Exception;
    }

    /** How many requests got no time while the change was made, or just before or after it. */
    static int lostDuring(String name, Change change) throws Exception {
        Load load = new Load();
        try (load) {
            load.threads.forEach(Thread::start);
            load.awaitMore();
            change.make();
            load.awaitMore();
        }
        System.out.printf("%s: %d of %d requests lost%n", name, load.lost.get(), load.sent.get());
        return load.lost.get();
    }

    /** One request from a new port, with random bits for its transmit timestamp. Returns the reply to it. */
    static ByteBuffer ask(InetAddress from, Duration patience) throws IOException {
        long nonce = ThreadLocalRandom.current().nextLong();
        ByteBuffer packet = ByteBuffer.allocate(48).put(0, (byte) 0x23).putLong(40, nonce);
        try (DatagramSocket socket = new DatagramSocket(0, from)) {
            socket.setSoTimeout((int) patience.toMillis());
            socket.connect(InetAddress.ofLiteral("127.0.0.1"), 123);
            socket.send(new DatagramPacket(packet.array(), 48));
            socket.receive(new DatagramPacket(packet.array(), 48));
        }
        if (packet.getLong(24) != nonce) {
            throw new IOException("the reply is to another request");
        }
        return packet;
    }

    /** Leap 0, version 4, mode 4 and stratum 2. */
    static boolean givesTime(ByteBuffer reply) {
        return reply.getShort(0) == 0x2402;
    }

    private void awaitMore() {
        int enough = sent.get() + 1000;
        await().atMost(Child.PATIENCE).until(() -> sent.get() > enough);
    }

    private void run() {
        while (!isOver) {
            // Within 127.64.0.0/10, and in another /24 each time, so that no rate limit is reached.
            int number = sent.incrementAndGet();
            byte[] from = {127, (byte) (64 | (number >> 8 & 63)), (byte) number, (byte) (1 + (number >> 14) % 250)};
            try {
                Thread.sleep(PAUSE);
                if (!givesTime(ask(InetAddress.getByAddress(from), Duration.ofSeconds(30)))) {
                    lost.incrementAndGet();
                }
            } catch (IOException | InterruptedException e) {
                lost.incrementAndGet();
            }
        }
    }

    @Override
    public void close() {
        isOver = true;
        await().atMost(Child.PATIENCE).until(() -> threads.stream().noneMatch(Thread::isAlive));
    }
}
