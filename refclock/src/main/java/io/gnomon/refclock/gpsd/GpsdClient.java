package io.gnomon.refclock.gpsd;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import com.google.gson.JsonPrimitive;
import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.DeviceFault;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection to gpsd. After a fault it is of no more use: close it, and connect again. */
@Internal
public final class GpsdClient implements AutoCloseable {
    public static final int DEFAULT_PORT = 2947;

    private static final Logger LOG = LoggerFactory.getLogger(GpsdClient.class);

    /** Without "pps" gpsd sends no TOFF either. "raw" adds the receiver's own messages, the binary ones in hex. */
    private static final String WATCH = "?WATCH={\"enable\":true,\"json\":true,\"pps\":true,\"raw\":1";

    private static final String LIST_DEVICES = "?DEVICES;\n";
    private static final int CONNECT_MILLIS = 3000;

    /** A gpsd without a receiver is silent, so after this long it is asked for a sign of life, and gets as long again. */
    private static final long SILENCE_NANOS = 5 * NANOS_PER_SECOND;

    /** Three times what a receiver of four systems makes at 25 Hz. */
    private static final long MOST_BYTES_PER_SECOND = 1 << 20;

    private final String name;
    private final SocketChannel channel;
    private final Selector selector;
    private final boolean isOnThisHost;
    private final HostClocks clocks;
    private final GpsdParser parser;
    private final ByteBuffer buffer = ByteBuffer.allocate(16_384);
    private long heardNanos;
    private boolean hasAsked;
    private long countedSinceNanos;
    private long countedBytes;

    private GpsdClient(String name, SocketChannel channel, HostClocks clocks, Consumer<GpsdReport> reports)
            throws IOException {
        this.name = name;
        this.channel = channel;
        this.clocks = clocks;
        InetAddress address = channel.socket().getInetAddress();
        isOnThisHost = address.isLoopbackAddress() || NetworkInterface.getByInetAddress(address) != null;
        parser = new GpsdParser(reports);
        heardNanos = clocks.localNanos();
        // Every device, since the pulse is often one of its own.
        send(WATCH + "};\n");
        channel.configureBlocking(false);
        selector = Selector.open();
        channel.register(selector, SelectionKey.OP_READ);
    }

    /** Tries each of the host's addresses, since gpsd may listen for IPv4 or IPv6 alone. */
    public static GpsdClient connect(String host, int port, HostClocks clocks, Consumer<GpsdReport> reports)
            throws DeviceFault, InterruptedException {
        String name = "gpsd at " + (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
        InetAddress[] addresses;
        try {
            addresses = InetAddress.getAllByName(host);
        } catch (UnknownHostException _) {
            throw fault("cannot find the address of " + host + "; check the name, or give an address");
        }
        String cause = "";
        for (InetAddress address : addresses) {
            SocketChannel channel = null;
            try {
                channel = SocketChannel.open();
                channel.socket().connect(new InetSocketAddress(address, port), CONNECT_MILLIS);
                return new GpsdClient(name, channel, clocks, reports);
            } catch (IOException failure) {
                cause = Objects.requireNonNullElse(failure.getMessage(), "no answer");
                if (channel != null) {
                    closeQuietly(channel);
                }
                throwIfInterrupted();
            }
        }
        throw fault("cannot connect to " + name + " (" + cause + "); start gpsd, with -G if it is on another host");
    }

    /** Only then are its stamps sure to be in this host's clock. */
    public boolean isOnThisHost() {
        return isOnThisHost;
    }

    /** Asks for one device's reports alone. A {@link GpsdReport.Watch} says from when on that holds. */
    public void watchOnly(String device) throws DeviceFault {
        try {
            send(WATCH + ",\"device\":" + new JsonPrimitive(device) + "};\n");
        } catch (IOException failure) {
            throw broken(failure);
        }
    }

    /** Waits for bytes, and passes on the reports that they complete. */
    public void receive(int timeoutMillis) throws DeviceFault, InterruptedException {
        try {
            selector.select(_ -> {}, timeoutMillis);
            throwIfInterrupted();
            int count = channel.read(buffer.clear());
            if (count < 0) {
                throw fault(name + " has closed the connection; see its log");
            }
            long now = clocks.localNanos();
            limitRate(count, now);
            long linesBefore = parser.lines();
            parser.accept(buffer.array(), count);
            if (parser.lines() > linesBefore) {
                heardNanos = now;
                hasAsked = false;
            } else if (now - heardNanos > SILENCE_NANOS) {
                askForLife(now);
            }
        } catch (IOException failure) {
            throwIfInterrupted();
            throw broken(failure);
        }
    }

    @Override
    public void close() {
        closeQuietly(selector);
        closeQuietly(channel);
    }

    private void limitRate(int count, long now) throws DeviceFault {
        if (now - countedSinceNanos > NANOS_PER_SECOND) {
            countedSinceNanos = now;
            countedBytes = 0;
        }
        countedBytes += count;
        if (countedBytes > MOST_BYTES_PER_SECOND) {
            throw fault(name + " sends over a megabyte a second; check that it is gpsd, and lower the receiver's rate");
        }
    }

    private void askForLife(long now) throws DeviceFault, IOException {
        if (parser.lines() == 0) {
            throw fault("what listens as " + name + " does not speak gpsd's JSON; check the port");
        }
        if (hasAsked) {
            throw fault(name + " has stopped answering; restart it");
        }
        hasAsked = true;
        heardNanos = now;
        send(LIST_DEVICES);
    }

    private void send(String command) throws IOException {
        channel.write(StandardCharsets.US_ASCII.encode(command));
    }

    private DeviceFault broken(IOException failure) {
        return fault("the connection to " + name + " broke (" + failure.getMessage() + "); see its log");
    }

    private static DeviceFault fault(String problem) {
        return new DeviceFault(Condition.NO_DEVICE, problem);
    }

    private static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    private static void closeQuietly(Closeable resource) {
        try {
            resource.close();
        } catch (IOException failure) {
            LOG.debug("cannot close the connection to gpsd", failure);
        }
    }
}
