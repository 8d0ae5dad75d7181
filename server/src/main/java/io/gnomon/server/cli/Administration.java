package io.gnomon.server.cli;

import io.gnomon.core.status.Warning;
import io.gnomon.core.sync.StepResult;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.Daemon;
import io.gnomon.server.LogCapture;
import io.gnomon.server.LogFormat;
import io.gnomon.server.Settings;
import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlRequest;
import io.gnomon.server.admin.ControlService;
import io.gnomon.server.admin.ControlSocket;
import io.gnomon.server.admin.DrainAnswers;
import io.gnomon.server.admin.SettingsChanges;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.text.Figures;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out the operator's commands, and owns the control socket through which they may come. Main thread only. */
final class Administration implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Administration.class);

    /** Settings at their limits take 20 s on a busy host. systemd's watchdog allows 90. */
    private static final Duration READING_PATIENCE = Duration.ofSeconds(60);

    private final Daemon daemon;
    private final SettingsLayers layers;
    private final Requests requests;
    private final ControlService socket;
    private Value inForce;
    private boolean isListening;

    Administration(Daemon daemon, SettingsLayers layers, Value inForce, Requests requests) {
        this.daemon = daemon;
        this.layers = layers;
        this.inForce = inForce;
        this.requests = requests;
        socket = new ControlService(daemon.parts(), requests::submit);
    }

    /** Opens the control socket, if one is set. */
    void listen(boolean isTakeOver) {
        isListening = true;
        socket.listenAt(daemon.settings().controlSocket(), isTakeOver);
    }

    /** Before a take-over, the older server keeps its socket. */
    void listenIfFree() {
        Path path = daemon.settings().controlSocket();
        if (path != null && !ControlSocket.isAnswered(path)) {
            socket.listenAt(path, false);
        }
    }

    Answer run(ControlRequest request) {
        return switch (request.command()) {
            case BLOCK, UNBLOCK, BLOCKS -> BlockAnswers.to(request, daemon.blocks());
            case DRAIN, UNDRAIN -> DrainAnswers.to(request, daemon.drain(), daemon.status());
            case RELOAD -> reload();
            case STEP -> step();
            case SETTIME -> setTime(request.arguments().getFirst());
            case RETRY -> retry();
            case STATUS -> Answer.done(Json.GSON.toJson(daemon.report()));
        };
    }

    private Answer reload() {
        try (LogCapture log = new LogCapture()) {
            CheckedSettings checked = read();
            checked.warnings().forEach(LOG::warn);
            Settings settings = checked.settings();
            daemon.reload(settings);
            LogFormat.follow(checked.root());
            if (isListening) {
                socket.listenAt(settings.controlSocket(), false);
            }
            List<String> changes = SettingsChanges.between(inForce, checked.root());
            inForce = checked.root();
            changes.forEach(change -> LOG.info("Setting {}", change));
            LOG.info("Reloaded the settings");
            daemon.noteReload(null);
            return new Answer(log.errors().isEmpty(), describe(changes, log));
        } catch (UserError e) {
            LOG.error("Keeping the old settings: {}", e.getMessage());
            daemon.noteReload("The last reload failed, and the old settings are in force: " + e.getMessage());
            return Answer.failed("Not reloaded, and the old settings stay in force: " + e.getMessage() + "\n");
        } catch (RuntimeException | OutOfMemoryError e) {
            // Java throws OutOfMemoryError when the host refuses it a thread.
            LOG.error("The reload broke off. Check the limits on tasks and open files, and reload again", e);
            daemon.noteReload("The last reload broke off. See the log, and reload again.");
            return Answer.failed("Reloaded only in part (" + e + "). Check the limits on tasks and open files.\n");
        }
    }

    /** On another thread, so that a file that does not answer keeps the main one neither from stopping nor for long. */
    private CheckedSettings read() {
        CompletableFuture<CheckedSettings> reading = Parts.inBackground(() -> {
            Optional.ofNullable(layers.file()).ifPresent(FileErrors::refuseSpecial);
            CheckedSettings checked = CheckedSettings.loadToServe(layers);
            checked.settings().auth().loadChangedFiles(daemon.settings().auth());
            return checked;
        });
        if (!requests.await(reading, READING_PATIENCE)) {
            throw new UserError(
                    "the reading of the settings has not ended. Check that no file that they name or include"
                            + " is a pipe, or on a file system that does not answer.");
        }
        if (reading.isCompletedExceptionally() && reading.exceptionNow() instanceof UserError mistake) {
            throw mistake;
        }
        return reading.join();
    }

    private String describe(List<String> changes, LogCapture log) {
        StringBuilder text = new StringBuilder("Reloaded ")
                .append(Objects.toString(layers.file(), "the settings"))
                .append(changes.isEmpty() ? ". Nothing changed in the settings.\n" : ". What changed:\n");
        changes.forEach(change -> text.append("  ").append(change).append('\n'));
        Stream.concat(
                        log.warnings().stream(),
                        daemon.parts().warnings().stream().map(Warning::text))
                .distinct()
                .forEach(warning -> text.append("Warning: ").append(warning).append('\n'));
        log.errors().forEach(error -> text.append("Error: ").append(error).append('\n'));
        return text.toString();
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

    private Answer setTime(String text) {
        double seconds;
        try {
            seconds = daemon.setTime(SettimeCommand.parse(text));
        } catch (UserError e) {
            return Answer.failed(e.getMessage() + "\n");
        }
        if (Double.isNaN(seconds)) {
            return Answer.failed(
                    "The time was not set, since this server does not serve time of its own. That takes local-stratum, or the lead of the orphans, and no usable source. See gnomon status.\n");
        }
        LOG.info("The operator has set the time to {}", text);
        return Answer.done(String.format(Locale.ROOT, "Stepped the served clock by %+.6f s.\n", seconds)
                + hostClock()
                + (daemon.status().steersSystemClock() ? "" : "A restart goes back to the host's clock.\n"));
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
        socket.close();
    }
}
