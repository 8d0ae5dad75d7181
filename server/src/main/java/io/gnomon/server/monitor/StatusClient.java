package io.gnomon.server.monitor;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import io.gnomon.core.Internal;
import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.text.Table;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketException;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Fetches a report from a running gnomon. It uses the JDK's oldest HTTP client, which is by far the quickest to load. */
public final class StatusClient {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final int MAX_BYTES = 4 << 20;

    /** As messages name it. */
    private final String server;

    private final Download download;

    /** A way to get a server's documents. */
    @Internal
    public interface Download {
        String get(String path) throws IOException, InterruptedException;
    }

    /** No report came. The message names the cause and the remedy. */
    public static final class NoAnswerException extends Exception {
        @Internal
        public NoAnswerException(String message, @Nullable Throwable cause) {
            super(Table.printable(message), cause);
        }

        @Internal
        public NoAnswerException after(String preamble) {
            return new NoAnswerException(preamble + getMessage(), this);
        }
    }

    private StatusClient(HostPort address) {
        server = address.toString();
        download = path -> {
            try {
                return download(address, path);
            } catch (IOException e) {
                throw new IOException(explain(address, e), e);
            }
        };
    }

    private StatusClient(String server, Download download) {
        this.server = server;
        this.download = download;
    }

    /** By another way than HTTP. The message of a failed download must name the cause and the remedy. */
    @Internal
    public static StatusClient over(String server, Download download) {
        return new StatusClient(server, download);
    }

    /** Takes a host, a host and port, a port on this host, or the status page's URL. */
    public static StatusClient at(String address) {
        String text =
                address.strip().replaceFirst("^http://([^/]*).*", "$1").replaceFirst("^:?(\\d+)$", "127.0.0.1:$1");
        try {
            return new StatusClient(HostPort.parse(text, MonitorSettings.DEFAULT_PORT));
        } catch (IllegalArgumentException e) {
            throw new UserError(
                    text.contains("://")
                            ? "only http:// is spoken here; write HOST:PORT"
                            : String.valueOf(e.getMessage()),
                    e);
        }
    }

    /** Asks the gnomon that runs on this host with these settings. */
    public static StatusClient of(MonitorSettings settings) {
        InetSocketAddress address = settings.address();
        if (address == null) {
            throw new UserError(
                    "http.listen is null, so the server cannot be asked. Give it an address, or use gnomon query.");
        }
        return new StatusClient(HostPort.of(address));
    }

    /** @param required a member without which the document is not gnomon's */
    public JsonObject fetch(String path, String required) throws NoAnswerException, InterruptedException {
        return fetch(path, required, PATIENCE);
    }

    @Internal
    public StatusReport status(Duration patience) throws NoAnswerException, InterruptedException {
        try {
            return Json.GSON.fromJson(fetch("/status", "clock", patience), StatusReport.class);
        } catch (JsonParseException e) {
            throw foreign(e);
        }
    }

    private JsonObject fetch(String path, String required, Duration patience)
            throws NoAnswerException, InterruptedException {
        // A thread gives one limit to it all: the name's lookup, the connection, and a reply that trickles in.
        FutureTask<String> task = new FutureTask<>(() -> download.get(path));
        Thread.ofPlatform().daemon().start(task);
        JsonElement document;
        try {
            document = JsonParser.parseString(task.get(patience.toMillis(), TimeUnit.MILLISECONDS));
        } catch (TimeoutException e) {
            throw new NoAnswerException(
                    "no answer from " + server + " within " + patience.toSeconds()
                            + " s. Check that the server is not stopped, and that no firewall is in the way.",
                    e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException explained
                    ? new NoAnswerException(String.valueOf(explained.getMessage()), explained)
                    : foreign(e.getCause());
        } catch (JsonParseException e) {
            throw foreign(e);
        }
        if (!(document instanceof JsonObject report) || !report.has("format") || !report.has(required)) {
            throw foreign(null);
        }
        if (!report.get("format").equals(new JsonPrimitive(Json.FORMAT))) {
            throw new NoAnswerException(
                    server + " reports in format " + report.get("format") + ", and this command reads format "
                            + Json.FORMAT + ". Use the gnomon command of the server's own version.",
                    null);
        }
        return report;
    }

    /** For a document that turns out not to have the shape of a report. */
    public NoAnswerException foreign(@Nullable Throwable cause) {
        return new NoAnswerException(notGnomon(server), cause);
    }

    private static String notGnomon(String server) {
        return "what answers at " + server
                + " is not gnomon's HTTP listener. Give the address in the server's http.listen.";
    }

    private static String explain(HostPort server, IOException failure) {
        return switch (failure) {
            case UnknownHostException _ ->
                "the name " + server.host() + " does not resolve. Check its spelling, or give an IP address.";
            case ConnectException _ ->
                "nothing answers at " + server
                        + ". Is gnomon running? If its http.listen is another address, give that address or --config FILE.";
            case SocketException _ ->
                "cannot ask " + server + ": " + failure.getMessage() + ". Check the address and the route to it.";
            default -> notGnomon(server.toString());
        };
    }

    private static String download(HostPort server, String path) throws IOException {
        SocketException failure = null;
        for (InetAddress address : InetAddress.getAllByName(server.host())) {
            try {
                return downloadFrom(new HostPort(reachable(address).getHostAddress(), server.port()), path);
            } catch (SocketException e) {
                failure = e;
            }
        }
        throw requireNonNull(failure);
    }

    /** Asks by address, since under a name that it does not know the server hides its clients. */
    private static String downloadFrom(HostPort literal, String path) throws IOException {
        URI uri = URI.create("http://" + literal + path);
        HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Connection", "close");
        try (InputStream body = connection.getInputStream()) {
            return new String(body.readNBytes(MAX_BYTES), StandardCharsets.UTF_8);
        }
    }

    private static InetAddress reachable(InetAddress address) {
        if (!address.isAnyLocalAddress()) {
            return address;
        }
        return InetAddress.ofLiteral(address instanceof Inet4Address ? "127.0.0.1" : "::1");
    }
}
