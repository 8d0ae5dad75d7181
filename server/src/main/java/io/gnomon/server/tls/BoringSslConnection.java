package io.gnomon.server.tls;

import io.netty.buffer.ByteBuf;
import io.netty.internal.tcnative.Buffer;
import io.netty.internal.tcnative.SSL;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * One connection in BoringSSL.
 *
 * <p>netty-tcnative does not bind BoringSSL's exporter. It does pass on the exporter secret, through the callback that is
 * meant for key logs, and {@link KeyExporter} derives the same bytes from that. No secret is written anywhere.
 */
final class BoringSslConnection implements TlsConnection {
    private static final byte[] EXPORTER_SECRET = "EXPORTER_SECRET ".getBytes(StandardCharsets.US_ASCII);

    /** The name is followed by the client's random of 32 bytes, a space and the secret, in hexadecimal. */
    private static final int SECRET_OFFSET = EXPORTER_SECRET.length + 2 * 32 + 1;

    private static final int SHA_256_LENGTH = 32;

    /** Holds the handshake's output until it is collected. A longer certificate chain takes several rounds. */
    private static final int PENDING_OUTPUT_LENGTH = 4096;

    private static final ThreadLocal<Workspace> WORKSPACE = ThreadLocal.withInitial(Workspace::new);

    /** What the connections of one thread share. Nothing stays in it from one call to the next. */
    private static final class Workspace {
        static final int BUFFER_LENGTH = 8192;

        final ByteBuffer received = ByteBuffer.allocateDirect(BUFFER_LENGTH);
        final ByteBuffer plain = ByteBuffer.allocateDirect(BUFFER_LENGTH);
        final ByteBuffer toSend = ByteBuffer.allocateDirect(2 * BUFFER_LENGTH);
        final long receivedAddress = Buffer.address(received);
        final long plainAddress = Buffer.address(plain);
        final long toSendAddress = Buffer.address(toSend);
        final KeyExporter sha256 = new KeyExporter("SHA-256");
        final KeyExporter sha384 = new KeyExporter("SHA-384");
        byte @Nullable [] exporterSecret;
    }

    private final Workspace workspace = WORKSPACE.get();
    private final BoringSslServer server;
    private final long bio;

    /** Zero once closed, which every call into the library refuses. */
    private long ssl;

    private byte @Nullable [] exporterSecret;
    private boolean isClosedByPeer;

    BoringSslConnection(BoringSslServer server, long ssl) {
        this.server = server;
        this.ssl = ssl;
        bio = SSL.bioNewByteBuffer(ssl, PENDING_OUTPUT_LENGTH);
    }

    /** The library calls this within {@link #receive}, with each secret of the handshake. */
    static void onSecret(byte[] line) {
        int nameLength = EXPORTER_SECRET.length;
        if (line.length > SECRET_OFFSET && Arrays.equals(line, 0, nameLength, EXPORTER_SECRET, 0, nameLength)) {
            WORKSPACE.get().exporterSecret = HexFormat.of()
                    .parseHex(new String(line, SECRET_OFFSET, line.length - SECRET_OFFSET, StandardCharsets.US_ASCII));
        }
        Arrays.fill(line, (byte) 0);
    }

    @Override
    public void receive(ByteBuf input, ByteBuf plain, ByteBuf output) throws SSLException {
        requireOpen();
        int error = SSL.SSL_ERROR_WANT_READ;
        while (!isClosedByPeer && (error != SSL.SSL_ERROR_WANT_READ || input.isReadable())) {
            int offered = Math.min(input.readableBytes(), Workspace.BUFFER_LENGTH);
            input.getBytes(input.readerIndex(), workspace.received.clear().limit(offered));
            SSL.bioSetByteBuffer(bio, workspace.receivedAddress, offered, false);
            int count = SSL.readFromSSL(ssl, workspace.plainAddress, Workspace.BUFFER_LENGTH);
            error = count > 0 ? SSL.SSL_ERROR_NONE : SSL.getError(ssl, count);
            input.skipBytes(offered - SSL.bioLengthByteBuffer(bio));
            if (workspace.exporterSecret != null) {
                exporterSecret = workspace.exporterSecret;
                workspace.exporterSecret = null;
            }
            startOutput();
            collectOutput(output);
            if (count > 0) {
                plain.writeBytes(workspace.plain.clear().limit(count));
            } else if (error == SSL.SSL_ERROR_ZERO_RETURN) {
                isClosedByPeer = true;
            } else if (error != SSL.SSL_ERROR_WANT_READ && error != SSL.SSL_ERROR_WANT_WRITE) {
                throw failure();
            }
        }
    }

    @Override
    public void finish(byte[] data, ByteBuf output) throws SSLException {
        requireOpen();
        for (int done = 0; done < data.length; done += Workspace.BUFFER_LENGTH) {
            int length = Math.min(data.length - done, Workspace.BUFFER_LENGTH);
            workspace.plain.clear().put(data, done, length);
            startOutput();
            int written = SSL.writeToSSL(ssl, workspace.plainAddress, length);
            collectOutput(output);
            if (written != length) {
                throw failure();
            }
        }
        startOutput();
        SSL.shutdownSSL(ssl);
        collectOutput(output);
        SSL.clearError();
    }

    private void startOutput() {
        SSL.bioSetByteBuffer(bio, workspace.toSendAddress, workspace.toSend.capacity(), true);
        SSL.bioFlushByteBuffer(bio);
    }

    private void collectOutput(ByteBuf output) {
        int length = workspace.toSend.capacity() - SSL.bioLengthByteBuffer(bio);
        SSL.bioClearByteBuffer(bio);
        if (length > 0) {
            output.writeBytes(workspace.toSend.clear().limit(length));
        }
    }

    /** The library's errors queue up for each thread, where one left behind would fail the next connection. */
    private static SSLException failure() {
        SSLException failure = new SSLException(SSL.getLastError());
        SSL.clearError();
        return failure;
    }

    private void requireOpen() throws SSLException {
        if (ssl == 0) {
            throw new SSLException("the connection is closed");
        }
    }

    @Override
    public boolean hasFinishedHandshake() {
        return ssl != 0 && SSL.isInInit(ssl) == 0;
    }

    @Override
    public boolean isClosedByPeer() {
        return isClosedByPeer;
    }

    @Override
    public @Nullable String applicationProtocol() {
        return SSL.getAlpnSelected(ssl);
    }

    @Override
    public byte[] exportKeyingMaterial(String label, byte[] context, int length) throws SSLException {
        if (exporterSecret == null || !hasFinishedHandshake()) {
            throw new SSLException("there is no exporter secret");
        }
        KeyExporter exporter = exporterSecret.length == SHA_256_LENGTH ? workspace.sha256 : workspace.sha384;
        return exporter.export(exporterSecret, label, context, length);
    }

    @Override
    public void close() {
        try {
            if (ssl != 0) {
                SSL.freeSSL(ssl);
                ssl = 0;
            }
        } finally {
            // The server frees its native context once nothing refers to it, which must not be before now.
            Reference.reachabilityFence(server);
        }
    }
}
