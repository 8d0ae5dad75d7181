package io.gnomon.server.cli;

import io.gnomon.server.files.FileErrors;
import io.gnomon.server.inspect.LocalProcess;
import io.gnomon.server.monitor.MonitorSettings;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag by which a command names a server on this host: its settings file. */
final class ServerLocation {
    private static final String HTTP_VARIABLE = "GNOMON_HTTP_LISTEN";

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "The server's settings file. Default: $GNOMON_CONFIG, else the service's.")
    @Nullable
    Path file;

    Value settings() throws InterruptedException {
        Path wanted = wantedFile();
        // A pipe that has taken the place of a running server's file would keep the command waiting for a writer.
        if (wanted != null && FileErrors.isSpecial(wanted) && !processes().isEmpty()) {
            FileErrors.refuseSpecial(wanted);
        }
        return named().orServiceFile().load();
    }

    /** The service's file may be private or half edited, and that must not keep anyone from the default address. */
    Value settingsOrDefaults() throws InterruptedException {
        try {
            return settings();
        } catch (UserError e) {
            return named().load();
        }
    }

    /** Those that run with the file, which is not read. With no file, or with the variable, the HTTP address must match. */
    List<LocalProcess> processes() throws InterruptedException {
        Path wanted = wantedFile();
        String variable = System.getenv().getOrDefault(HTTP_VARIABLE, "");
        Value withoutFile = new SettingsLayers(null, Map.of(HTTP_VARIABLE, variable), List.of()).load();
        String address = httpListen(MonitorSettings.read(withoutFile));
        return LocalProcess.all().stream()
                .filter(process -> wanted == null || process.runsWith(wanted))
                .filter(process -> (wanted != null && variable.isBlank())
                        || Objects.equals(address, process.introduction().httpListen()))
                .toList();
    }

    boolean trusts(LocalProcess process) {
        Path wanted = wantedFile();
        return wanted == null ? process.isTrusted() : process.isTrusted(wanted);
    }

    /** The one that serves, else the one that waits to take over. Empty if that leaves a doubt. */
    Optional<LocalProcess> choose(List<LocalProcess> processes) {
        List<LocalProcess> serving = processes.stream()
                .filter(process -> !process.introduction().isWaiting())
                .toList();
        List<LocalProcess> likely = serving.isEmpty() ? processes : serving;
        return likely.size() == 1 ? Optional.of(likely.getFirst()) : Optional.empty();
    }

    Optional<LocalProcess> chooseTrusted(List<LocalProcess> processes) {
        return choose(processes.stream().filter(this::trusts).toList());
    }

    static @Nullable String httpListen(MonitorSettings settings) {
        InetSocketAddress address = settings.address();
        return address == null ? null : HostPort.of(address).toString();
    }

    @Nullable
    Path wantedFile() {
        return named().orServiceFile().file();
    }

    private SettingsLayers named() {
        return new SettingsLayers(file, System.getenv(), List.of());
    }
}
