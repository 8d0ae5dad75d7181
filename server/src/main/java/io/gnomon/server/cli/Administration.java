package io.gnomon.server.cli;

import io.gnomon.core.sync.StepResult;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.Daemon;
import io.gnomon.server.LogCapture;
import io.gnomon.server.Settings;
import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.admin.ControlSocket;
import io.gnomon.server.admin.SettingsChanges;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.text.Figures;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out the operator's commands, and owns the control socket through which they may come. Main thread only. */
final class Administration implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Administration.class);

    private final Daemon daemon;
    private final SettingsLayers layers;
    private final Requests requests;
    private Value inForce;
    private @Nullable ControlSocket socket;
    private boolean isListening;

    Administration(Daemon daemon, SettingsLayers layers, Value inForce, Requests requests) {
        this.daemon = daemon;
        this.layers = layers;
        this.inForce = inForce;
        this.requests = requests;
    }

    /** Opens the control socket, if one is set. */
    void listen(boolean isTakeOver) {
        isListening = true;
        moveSocket(daemon.settings().controlSocket(), isTakeOver);
    }

    /** Before a take-over, the older server keeps its socket. */
    void listenIfFree() {
        Path path = daemon.settings().controlSocket();
        if (path != null && !ControlSocket.isAnswered(path)) {
            moveSocket(path, false);
        }
    }

    Answer run(ControlCommand command) {
        return switch (command) {
            case RELOAD -> reload();
            case STEP -> step();
            case RETRY -> retry();
            case STATUS -> Answer.done(Json.GSON.toJson(daemon.report()));
        };
    }

    private Answer reload() {
        try (LogCapture log = new LogCapture()) {
            CheckedSettings checked = CheckedSettings.load(layers);
            checked.warnings().forEach(LOG::warn);
            Settings settings = checked.settings();
            daemon.reload(settings);
            if (isListening) {
                moveSocket(settings.controlSocket(), false);
            }
            List<String> changes = SettingsChanges.between(inForce, checked.root());
            inForce = checked.root();
            changes.forEach(change -> LOG.info("Setting {}", change));
            LOG.info("Reloaded the settings");
            return new Answer(log.errors().isEmpty(), describe(changes, log));
        } catch (UserError e) {
            LOG.error("Keeping the old settings: {}", e.getMessage());
            return Answer.failed("Not reloaded, and the old settings stay in force: " + e.getMessage() + "\n");
        }
    }

    private String describe(List<String> changes, LogCapture log) {
        StringBuilder text = new StringBuilder("Reloaded ")
                .append(Objects.toString(layers.file(), "the settings"))
                .append(changes.isEmpty() ? ". Nothing changed in the settings.\n" : ". What changed:\n");
        changes.forEach(change -> text.append("  ").append(change).append('\n'));
        log.warnings()
                .forEach(warning -> text.append("Warning: ").append(warning).append('\n'));
        log.errors().forEach(error -> text.append("Error: ").append(error).append('\n'));
        return text.toString();
    }

    /** If the new socket cannot be made, the old one stays. */
    private void moveSocket(@Nullable Path path, boolean isTakeOver) {
        if (!Objects.equals(path, socket == null ? null : socket.path())) {
            try {
                ControlSocket next = path == null ? null : ControlSocket.open(path, isTakeOver, requests::submit);
                close();
                socket = next;
            } catch (UserError e) {
                LOG.warn("{} Time is served all the same, and SIGHUP reloads.", e.getMessage());
            }
        }
    }

    private Answer step() {
        LOG.info("The operator asks for a step");
        return switch (daemon.step()) {
            case StepResult.NoMajority(String reason) ->
                Answer.failed("No step was made, since the sources do not say where to: " + reason
                        + ". See gnomon sources.\n");
            case StepResult.Stepped(double seconds) ->
                Answer.done(
                        String.format(Locale.ROOT, "Stepped the served clock by %+.6f s.\n", seconds) + hostClock());
        };
    }

    private Answer retry() {
        LOG.info("The operator asks for the sources to be tried now");
        List<String> outcomes = daemon.retrySources();
        return Answer.done(
                outcomes.isEmpty()
                        ? "There is no source on the network to try.\n"
                        : "The names are being looked up again; gnomon sources will show the result.\n  "
                                + String.join("\n  ", outcomes) + "\n");
    }

    private String hostClock() {
        return "The host's clock is now "
                + Figures.duration(Math.abs(daemon.status().now().hostOffsetSeconds())) + " from it"
                + (daemon.status().steersSystemClock()
                        ? ".\n"
                        : ", and is left alone: clock.steer-system-clock is off.\n");
    }

    @Override
    public void close() {
        if (socket != null) {
            socket.close();
        }
    }
}
