package io.gnomon.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.gnomon.core.Internal;
import io.gnomon.server.text.Figures;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** The command line's end of the control socket. */
@Internal
public final class ControlClient {
    private static final int MAX_ANSWER_BYTES = 4 << 20;

    private ControlClient() {}

    public static Answer ask(Path socket, ControlCommand command, Duration patience)
            throws IOException, InterruptedException {
        return ask(socket, ControlRequest.of(command), patience);
    }

    /** @throws IOException if no answer came, with the cause and the remedy as its message */
    public static Answer ask(Path socket, ControlRequest request, Duration patience)
            throws IOException, InterruptedException {
        FutureTask<String> exchange = new FutureTask<>(() -> exchange(socket, request));
        Thread.ofPlatform().daemon().start(exchange);
        try {
            return Answer.decode(exchange.get(patience.toNanos(), TimeUnit.NANOSECONDS))
                    .orElseThrow(
                            () -> new IOException(
                                    "what listens at " + socket
                                            + " gave no answer. Check that it is gnomon's control-socket, and look at the server's log."));
        } catch (TimeoutException e) {
            exchange.cancel(true);
            throw new IOException(
                    "no answer at %s within %s, though the command may yet be carried out. Check that the server is not stopped."
                            .formatted(socket, Figures.duration(patience)),
                    e);
        } catch (ExecutionException e) {
            throw new IOException(explain(socket, requireNonNullElse(e.getCause(), e)), e);
        }
    }

    private static String exchange(Path socket, ControlRequest request) throws IOException {
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            Channels.newOutputStream(channel).write(request.encode().getBytes(UTF_8));
            return new String(Channels.newInputStream(channel).readNBytes(MAX_ANSWER_BYTES), UTF_8);
        }
    }

    private static String explain(Path socket, Throwable failure) {
        if (Files.notExists(socket)) {
            return "there is no socket at " + socket
                    + ". Is gnomon running? If control-socket was set or changed since it started, send it SIGHUP.";
        }
        if (!Files.isWritable(socket)) {
            return "permission denied on " + socket + ". Run this command as root, or as the server's user.";
        }
        return "nothing answers at " + socket + " (" + failure.getMessage() + "). Is gnomon running?";
    }
}
