package io.gnomon.server.cli;

import io.gnomon.core.status.StatusProvider;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.Daemon;
import io.gnomon.server.inspect.Inspected;
import io.gnomon.server.inspect.Introduction;
import io.gnomon.server.monitor.MonitorSettings;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Shows the daemon to its inspection socket. */
record InspectedDaemon(Daemon daemon, @Nullable Path settingsFile) implements Inspected {

    @Override
    public Introduction introduction() {
        return new Introduction(
                absolute(settingsFile),
                ServerLocation.httpListen(monitorSettings()),
                absolute(daemon.settings().controlSocket()),
                daemon.status().isWaitingToTakeOver(),
                absolute(daemon.settings().ptp4lSocket()));
    }

    @Override
    public MonitorSettings monitorSettings() {
        return daemon.settings().monitor();
    }

    @Override
    public StatusProvider status() {
        return daemon.status();
    }

    @Override
    public StatusReport report() {
        return daemon.report();
    }

    private static @Nullable String absolute(@Nullable Path path) {
        return path == null ? null : path.toAbsolutePath().toString();
    }
}
