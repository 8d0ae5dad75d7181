package io.gnomon.server.inspect;

import com.google.gson.JsonParseException;
import io.gnomon.core.Internal;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.monitor.StatusClient;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** A gnomon that runs on this host, or in this container, and has introduced itself. */
@Internal
public final class LocalProcess {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    /** The user of the packaged service. */
    private static final String SERVICE_USER = "gnomon";

    private final String socketName;
    private final Peer peer;
    private final Introduction introduction;

    private LocalProcess(String socketName, Peer peer, Introduction introduction) {
        this.socketName = socketName;
        this.peer = peer;
        this.introduction = introduction;
    }

    /** Whether more than one server may have a claim to an HTTP address. This asks none of them, and so is quick. */
    public static boolean mayHaveRivals() {
        List<String> names = SocketNames.listed();
        return names.size() > 1 || names.stream().anyMatch(SocketNames::isOfTakeOver);
    }

    /** By process ID. One that does not answer is left out. */
    public static List<LocalProcess> all() throws InterruptedException {
        List<String> names = SocketNames.listed();
        if (names.isEmpty() || !Epoll.isAvailable()) {
            return List.of();
        }
        Map<String, CompletableFuture<InspectionExchange.Reply>> asked = new LinkedHashMap<>();
        names.forEach(name -> asked.put(name, InspectionExchange.start(name, Introduction.PATH, PATIENCE)));
        List<LocalProcess> found = new ArrayList<>();
        for (Map.Entry<String, CompletableFuture<InspectionExchange.Reply>> each : asked.entrySet()) {
            try {
                InspectionExchange.Reply reply = each.getValue().get();
                Introduction introduction = Json.GSON.fromJson(reply.text(), Introduction.class);
                if (introduction != null && reply.peer().pid() != 0) {
                    found.add(new LocalProcess(each.getKey(), reply.peer(), introduction));
                }
            } catch (ExecutionException | JsonParseException _) {
                // It has just ended, is stopped, or is no gnomon.
            }
        }
        found.sort(Comparator.comparingLong(LocalProcess::pid));
        return found;
    }

    public long pid() {
        return peer.pid();
    }

    public Introduction introduction() {
        return introduction;
    }

    /** The file may have been removed since, or be reached by another path. */
    public boolean runsWith(Path file) {
        try {
            return introduction.settingsFile() != null
                    && Files.isSameFile(
                            Path.of(introduction.settingsFile()).normalize(),
                            file.toAbsolutePath().normalize());
        } catch (IOException | InvalidPathException e) {
            return false;
        }
    }

    /** Any user can start a process that names any file, so only some users' processes are taken at their word. */
    public boolean isTrusted(Path file) {
        return isTrusted() || peer.owns(file);
    }

    public boolean isTrusted() {
        return peer.isRootOrSameUser() || peer.user().equals(SERVICE_USER);
    }

    public StatusClient client() {
        return StatusClient.over("process " + pid(), this::download);
    }

    private String download(String path) throws IOException, InterruptedException {
        String text;
        try {
            text = InspectionExchange.start(socketName, path, PATIENCE).get().text();
        } catch (ExecutionException e) {
            throw new IOException("process " + pid() + " gave no answer. Check that it still runs.", e);
        }
        if (!text.startsWith("{")) {
            throw new IOException("process " + pid() + " says that " + text);
        }
        return text;
    }

    /** As "process 7 (user gnomon, /etc/gnomon/gnomon.conf, waiting to take over)". */
    @Override
    public String toString() {
        return "process " + pid() + " (user " + peer.user()
                + (introduction.settingsFile() == null ? "" : ", " + introduction.settingsFile())
                + (introduction.isWaiting() ? ", waiting to take over)" : ")");
    }
}
