package io.gnomon.server.cli;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.ClockReading;
import io.gnomon.server.Daemon;
import io.gnomon.server.LogFormat;
import io.gnomon.server.LogQueue;
import io.gnomon.server.Settings;
import io.gnomon.server.Version;
import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.admin.ControlRequest;
import io.gnomon.server.check.CheckedSettings;
import io.gnomon.server.inspect.InspectionSocket;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.listen.TrafficWarnings;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.supervise.Supervisor;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code gnomon serve}: the daemon's life, from its start through reloads to its end. */
@Command(name = "serve", description = "Run the server. With no settings, serve this host's clock on 127.0.0.1:1123.")
final class ServeCommand implements Callable<Integer> {
    private static final Logger LOG = LoggerFactory.getLogger(ServeCommand.class);
    private static final Duration TAKE_OVER_POLL = Duration.ofMillis(100);
    private static final Duration TAKE_OVER_PATIENCE = Duration.ofMinutes(1);

    /** Any change wakes the main thread at once, so this only paces the warnings about traffic and hold-ups. */
    private static final Duration REVIEW_INTERVAL = Duration.ofSeconds(5);

    private static final String TRIAL_ADVICE = """
            With no settings, gnomon serves this host's clock at stratum 10, to this host alone.
              Ask it:               gnomon query 127.0.0.1:1123
              Watch it:             http://127.0.0.1:10123/
              Follow real sources:  gnomon serve --listen 127.0.0.1:1123 --server HOST --server HOST --server HOST
              Or write a file:      gnomon serve --config gnomon.conf, with sources = [{ server = "HOST" }]
            """;

    @Mixin
    SettingsFlags flags = new SettingsFlags();

    @Option(
            names = "--take-over",
            arity = "0..1",
            paramLabel = "PID",
            fallbackValue = "0",
            description =
                    "Start beside a running gnomon, and join its ports once synchronised. Then stop process PID, if given.")
    @Nullable
    Long takeOver;

    @Option(
            names = "--ready-file",
            paramLabel = "FILE",
            defaultValue = "${env:NOTIFY_FILE}",
            description = "An empty file to renew each second while the server is ready. Default: $NOTIFY_FILE.")
    @Nullable
    String readyFile;

    @Override
    public Integer call() throws InterruptedException {
        Parts parts = new Parts();
        try (LogQueue _ = new LogQueue(parts)) {
            return serve(parts);
        }
    }

    private int serve(Parts parts) throws InterruptedException {
        // Java's own handler writes to standard error itself, and a dying thread must not wait for that.
        Thread.setDefaultUncaughtExceptionHandler(
                (thread, fault) -> LOG.error("The thread {} has died", thread.getName(), fault));
        Requests requests = new Requests();
        requests.listenToSignals();
        Supervisor supervisor = new Supervisor(System.getenv(), readyFile(), parts);
        SettingsLayers layers = flags.layers();
        CheckedSettings checked = CheckedSettings.loadToServe(layers);
        LogFormat.follow(checked.root());
        checked.warnings().forEach(LOG::warn);
        Optional<ProcessHandle> predecessor = predecessor();
        try (Daemon daemon = new Daemon(checked.settings(), parts);
                Administration administration = new Administration(daemon, layers, checked.root(), requests);
                InspectionSocket inspection =
                        new InspectionSocket(new InspectedDaemon(daemon, layers.file()), takeOver != null, parts)) {
            if (takeOver == null) {
                daemon.start();
                inspection.open();
            } else {
                daemon.standBy();
                inspection.open();
                administration.listenIfFree();
                LOG.info(
                        "Waiting to be synchronised before taking over; gnomon sources --pid {} shows how that goes",
                        ProcessHandle.current().pid());
                long startNanos = System.nanoTime();
                while (!mayTakeOver(daemon, Duration.ofNanos(System.nanoTime() - startNanos))) {
                    if (!obey(requests.next(TAKE_OVER_POLL), administration, supervisor)) {
                        return 0;
                    }
                }
                daemon.serve(true);
            }
            administration.listen(takeOver != null);
            predecessor.ifPresent(ProcessHandle::destroy);
            supervisor.serving();
            LOG.info("gnomon {} is serving: {}", Version.current(), summary(daemon.settings()));
            if (layers.isEmpty()) {
                parts.add(
                                "log",
                                "Standard output",
                                () -> StandardStreams.out().append(TRIAL_ADVICE).flush())
                        .wake();
            }
            return supervise(daemon, administration, requests, supervisor);
        }
    }

    /**
     * Whether this server is good enough to replace the running one. Unchecked time from local-stratum, or a bound over
     * {@code ready.max-bound}, is enough only if there are no sources, or once the wait for them is over.
     */
    private static boolean mayTakeOver(Daemon daemon, Duration waited) {
        ClockReading now = daemon.status().now();
        ClockState state = now.state();
        return (state.isChecked() && daemon.status().readiness().allows(now.errorBoundSeconds()))
                || (state.isFitToUse()
                        && (daemon.status().sources().isEmpty() || waited.compareTo(TAKE_OVER_PATIENCE) > 0));
    }

    /** Runs until the server is to end, and returns the exit status. */
    private int supervise(Daemon daemon, Administration administration, Requests requests, Supervisor supervisor)
            throws InterruptedException {
        TrafficWarnings warnings = new TrafficWarnings();
        daemon.onChange(requests::report);
        Duration interval;
        long reviewedDatagrams = 0;
        long reviewedNanos = System.nanoTime();
        do {
            if (daemon.hasLostThread()) {
                LOG.error("A thread has died, which is a fault in gnomon. Start it again, and report the error above");
                supervisor.stopping();
                return 1;
            }
            supervisor.report(daemon.status().now(), daemon.status().readiness());
            if (daemon.status().isLive()) {
                supervisor.alive();
            }
            daemon.parts().logHoldUps();
            interval = daemon.blocks().review(supervisor.interval(REVIEW_INTERVAL));
            if (System.nanoTime() - reviewedNanos >= REVIEW_INTERVAL.toNanos()
                    && daemon.datagrams() != reviewedDatagrams) {
                reviewedNanos = System.nanoTime();
                reviewedDatagrams = daemon.datagrams();
                warnings.review(daemon.status().traffic(), daemon.status()::clients)
                        .forEach(LOG::warn);
            }
        } while (obey(requests.next(interval), administration, supervisor));
        return 0;
    }

    static String summary(Settings settings) {
        String addresses = settings.listen().endpoints().stream()
                .map(ListenSettings.Endpoint::describe)
                .collect(Collectors.joining(" and "));
        String sources = switch (settings.sourceCount()) {
            case 0 ->
                settings.hasSourceDirs()
                        ? "the sources in source-dirs"
                        : settings.hasLocalStratum() ? "the host's clock" : "no entry in sources";
            case 1 -> "1 source";
            default -> settings.sourceCount() + " sources";
        };
        if (settings.sourceCount() > 0 && settings.hasSourceDirs()) {
            sources += " and any in source-dirs";
        }
        return (addresses.isEmpty() ? "no listener" : "listening on " + addresses) + ", with " + sources;
    }

    /** Returns whether to go on. */
    private static boolean obey(
            Requests.@Nullable Request request, Administration administration, Supervisor supervisor) {
        if (request instanceof Requests.Run(ControlRequest command, CompletableFuture<Answer> answer)) {
            if (command.command() == ControlCommand.RELOAD) {
                supervisor.whileReloading(() -> answer.complete(administration.run(command)));
            } else {
                answer.complete(administration.run(command));
            }
        } else if (request instanceof Requests.Stop) {
            LOG.info("Stopping");
            supervisor.stopping();
            return false;
        }
        return true;
    }

    private @Nullable Path readyFile() {
        return readyFile == null || readyFile.isEmpty() ? null : Path.of(readyFile);
    }

    private Optional<ProcessHandle> predecessor() {
        if (takeOver == null || takeOver == 0) {
            return Optional.empty();
        }
        Optional<ProcessHandle> process = ProcessHandle.of(takeOver);
        if (process.flatMap(found -> found.info().commandLine())
                .filter(line -> line.contains("gnomon"))
                .isEmpty()) {
            throw new UserError("--take-over: process " + takeOver
                    + " is not a running gnomon. Check the number, or leave it out and stop the old one yourself.");
        }
        return process;
    }
}
