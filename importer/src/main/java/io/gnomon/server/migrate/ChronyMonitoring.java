package io.gnomon.server.migrate;

import io.gnomon.core.serve.Network;
import io.gnomon.server.directive.Line;
import io.gnomon.server.directive.Untranslatable;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where chronyc is answered, and for whom. */
final class ChronyMonitoring {
    private static final int DEFAULT_PORT = 323;
    private static final String DEFAULT_SOCKET = "/run/chrony/chronyd.sock";
    private static final Pattern IN_RUN = Pattern.compile("(?:/var)?/run/(.+)/[^/]+");

    private final Draft draft;
    private final ChronyAccess access = new ChronyAccess();
    private final List<InetAddress> addresses =
            new ArrayList<>(List.of(Networks.literal("127.0.0.1"), Networks.literal("::1")));
    private final List<Line> lines = new ArrayList<>();
    private int port = DEFAULT_PORT;
    private @Nullable String socket = DEFAULT_SOCKET;
    private boolean keepsToThisHost;

    ChronyMonitoring(Draft draft) {
        this.draft = draft;
    }

    void add(Line line) {
        try {
            switch (line.directive()) {
                case "cmdport" -> port = ListenEntries.port(line.argument(0));
                case "bindcmdaddress" -> bind(line.argument(0));
                case "bindcmddevice" -> throw new Untranslatable("chronyc.listen takes addresses, and no interface");
                default -> access.add(line);
            }
            lines.add(line);
        } catch (Untranslatable e) {
            if (line.directive().equals("cmdallow")) {
                throw e;
            }
            keepsToThisHost = true;
            draft.lost(line, e.reason() + "; so only this host may use chronyc");
        }
    }

    private void bind(String word) {
        if (!word.startsWith("/")) {
            InetAddress address = Networks.literal(word);
            addresses.replaceAll(earlier -> ListenEntries.isSameFamily(earlier, address) ? address : earlier);
            return;
        }
        socket = word.equals("/") ? null : word;
    }

    void finish() {
        List<String> places = Stream.concat(
                        addresses.stream().filter(_ -> port != 0).map(address -> ListenEntries.text(address, port)),
                        Stream.ofNullable(socket))
                .toList();
        Map<String, Object> values = new HashMap<>(Map.of("chronyc.listen", places));
        List<Network> others = keepsToThisHost || port == 0 ? List.of() : access.allowed();
        if (!others.isEmpty()) {
            values.put("chronyc.allow", others.stream().map(Network::toString).toList());
        }
        draft.set(lines, values);
        draft.differs(
                (places.isEmpty() ? "chronyc is not answered until chronyc.listen is set." : "chronyc can only read.")
                        + " \"gnomon help\" lists the commands that make changes.");
        if (socket != null) {
            SharedDifferences.carryControlSocket(draft);
            draft.differs(socketAdvice(socket));
        }
    }

    /** The service may write nowhere but in the folders that its unit names. */
    private static String socketAdvice(String socket) {
        Matcher inRun = IN_RUN.matcher(socket);
        String need = "chronyc ntpdata, selectdata and serverstats need " + socket
                + ", so the user gnomon must be able to write in its folder. ";
        if (inRun.matches() && inRun.group(1).equals("chrony")) {
            return need + "The packaged service gets that folder if it starts after chronyd has stopped.";
        }
        return need + "Under systemd, the unit needs "
                + (inRun.matches() ? "RuntimeDirectory=" + inRun.group(1) : "that folder in ReadWritePaths=")
                + " under [Service]; \"systemctl edit gnomon\" adds it.";
    }
}
