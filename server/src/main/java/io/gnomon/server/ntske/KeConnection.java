package io.gnomon.server.ntske;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.nts.KeAnswer;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.nts.SessionKeys;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.tls.TlsConnection;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's side of one NTS-KE connection, on its own thread but for {@link #evict}. It counts exactly one result. */
final class KeConnection implements KeThread.Handler {
    private static final Logger LOG = LoggerFactory.getLogger(KeConnection.class);

    /**
     * Far more than a handshake and the longest request need, even at one byte to a record. It bounds the work that a
     * client can cause with TLS messages that carry no request.
     */
    private static final int MAX_RECEIVED_BYTES = 128 << 10;

    private static final byte[] NOTHING = {};

    final long deadlineNanos;

    private final KeServer server;
    private final KeThread thread;
    private final SocketChannel channel;
    private final IpAddress client;
    private final KeMessage request = new KeMessage(KeAnswer.MAX_REQUEST_LENGTH);

    /** Decrypted, and not yet a whole record of the request. */
    private final ByteBuf plain = Unpooled.buffer(32);

    /** Received, and not yet a whole record of TLS. */
    private byte[] leftOver = NOTHING;

    /** What the socket had no room for. Nothing is read until it has gone. */
    private @Nullable ByteBuffer unsent;

    private ConnectionTable.@Nullable Entry entry;
    private @Nullable SelectionKey key;
    private @Nullable TlsConnection tls;
    private int receivedBytes;
    private @Nullable KeResult result;

    KeConnection(KeServer server, KeThread thread, SocketChannel channel, IpAddress client, long deadlineNanos) {
        this.server = server;
        this.thread = thread;
        this.channel = channel;
        this.client = client;
        this.deadlineNanos = deadlineNanos;
    }

    void open(ConnectionTable.Entry place) {
        entry = place;
        try {
            key = thread.register(channel, SelectionKey.OP_READ, this);
            thread.add(this);
        } catch (IOException e) {
            abort(KeResult.ABANDONED);
        }
    }

    /** Any thread. */
    void evict() {
        thread.execute(() -> abort(KeResult.EVICTED));
    }

    @Override
    public void onReady() {
        try {
            if (unsent != null) {
                resumeSending(unsent);
            } else {
                read();
            }
        } catch (SSLException e) {
            count(KeResult.TLS_FAILED);
            sendAndClose();
        } catch (IOException e) {
            abort(KeResult.ABANDONED);
        } catch (RuntimeException e) {
            LOG.debug("A key exchange failed unexpectedly", e);
            abort(KeResult.TLS_FAILED);
        }
    }

    private void read() throws IOException {
        thread.output.clear();
        int count = channel.read(thread.input.clear().put(leftOver));
        receivedBytes += count;
        if (count < 0 || receivedBytes > MAX_RECEIVED_BYTES) {
            abort(count < 0 ? KeResult.ABANDONED : KeResult.REFUSED);
            return;
        }
        if (count > 0 && result == KeResult.GRANTED) {
            // Nothing but close_notify follows a request that was whole.
            close();
            return;
        }
        if (count == 0 || result != null) {
            return;
        }
        if (tls == null) {
            // Only now, so that a connection that says nothing, such as a load balancer's check, costs no token.
            KeResult refusal = server.admitHandshake(client, requireNonNull(entry));
            if (refusal != null) {
                abort(refusal);
                return;
            }
            tls = server.tls().accept();
        }
        ByteBuf input = thread.inputView.setIndex(0, thread.input.position());
        tls.receive(input, plain, thread.output);
        leftOver = input.isReadable() ? ByteBufUtil.getBytes(input) : NOTHING;
        if (tls.hasFinishedHandshake()) {
            readRequest(tls);
        }
        if (tls.isClosedByPeer() || leftOver.length == thread.input.capacity()) {
            count(KeResult.ABANDONED);
            sendAndClose();
        } else {
            send();
        }
    }

    private void readRequest(TlsConnection connection) throws IOException {
        // A client that names no protocol at all completes the handshake, so this is asked after it.
        if (!KeMessage.ALPN_PROTOCOL.equals(connection.applicationProtocol())) {
            throw new SSLException("the client did not ask for NTS-KE");
        }
        KeMessage.Progress progress = request.read(plain);
        if (progress == KeMessage.Progress.INCOMPLETE) {
            return;
        }
        KeAnswer answer = progress == KeMessage.Progress.COMPLETE ? KeAnswer.to(request) : KeAnswer.BAD_REQUEST;
        byte[] grant = answer == KeAnswer.GRANT ? grant(connection) : null;
        if (grant != null) {
            connection.finish(grant, thread.output);
            count(KeResult.GRANTED);
        } else {
            connection.finish(
                    (answer == KeAnswer.GRANT ? KeAnswer.INTERNAL_ERROR : answer).encodeRefusal(), thread.output);
            count(KeResult.REFUSED);
        }
    }

    /** Null if that fails, which the client is owed word of (RFC 8915, section 4.1.3). */
    private byte @Nullable [] grant(TlsConnection connection) throws IOException {
        InetAddress local = ((InetSocketAddress) channel.getLocalAddress()).getAddress();
        try {
            return server.grant(SessionKeys.export(connection::exportKeyingMaterial), local)
                    .encode();
        } catch (SSLException | RuntimeException e) {
            LOG.debug("Cookies could not be made", e);
            return null;
        }
    }

    private void send() throws IOException {
        ByteBuf output = thread.output;
        if (output.isReadable()) {
            output.readBytes(channel, output.readableBytes());
            if (output.isReadable()) {
                unsent = ByteBuffer.wrap(ByteBufUtil.getBytes(output));
                requireNonNull(key).interestOps(SelectionKey.OP_WRITE);
            } else {
                endOutputIfAnswered();
            }
        }
    }

    private void resumeSending(ByteBuffer rest) throws IOException {
        channel.write(rest);
        if (!rest.hasRemaining()) {
            unsent = null;
            requireNonNull(key).interestOps(SelectionKey.OP_READ);
            endOutputIfAnswered();
        }
    }

    /** The client closes first. Closing while its close_notify is on the way would reset the connection under the response. */
    private void endOutputIfAnswered() throws IOException {
        if (result != null) {
            channel.shutdownOutput();
        }
    }

    /** Once there is a result. */
    private void sendAndClose() {
        try {
            send();
        } catch (IOException _) {
            // The client has gone, and so needs no explanation.
        }
        close();
    }

    /** A client that has finished the handshake is told (RFC 8915, section 4.1.3). */
    void timeOut() {
        boolean isOwedAnswer = result == null && unsent == null;
        count(KeResult.TIMED_OUT);
        thread.output.clear();
        try {
            if (isOwedAnswer && tls != null && tls.hasFinishedHandshake()) {
                tls.finish(KeAnswer.BAD_REQUEST.encodeRefusal(), thread.output);
            }
        } catch (SSLException _) {
            thread.output.clear();
        }
        sendAndClose();
    }

    /** Closes at once. Counts the result unless there is one already. */
    void abort(KeResult outcome) {
        count(outcome);
        close();
    }

    private void count(KeResult outcome) {
        if (result == null) {
            result = outcome;
            server.count(outcome);
        }
    }

    private void close() {
        thread.remove(this);
        if (entry != null) {
            entry.remove();
        }
        if (tls != null) {
            tls.close();
        }
        KeServer.closeQuietly(channel);
    }
}
