package io.gnomon.server.cli;

import static java.util.Objects.requireNonNull;

import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlClient;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.inspect.LocalProcess;
import io.gnomon.server.monitor.MonitorSettings;
import io.gnomon.server.monitor.StatusClient;
import io.gnomon.server.monitor.StatusClient.NoAnswerException;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.settings.Value;
import io.gnomon.server.text.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * How the commands that only look find their server. They ask at the address in its settings. Where that fails, or
 * another gnomon may have the address, they ask the process that runs with those settings.
 */
final class ServerSearch {
    static final String ADDRESS_HELP =
            "The server's http.listen, as HOST[:PORT]. Default: from the settings, else 127.0.0.1:10123.";

    private static final Duration CONTROL_PATIENCE = Duration.ofSeconds(5);

    @Mixin
    ServerLocation server = new ServerLocation();

    @Option(names = "--http-listen", paramLabel = "ADDRESS", description = "The same as ADDRESS.")
    @Nullable
    String httpListen;

    @Option(
            names = "--pid",
            paramLabel = "PID",
            description = "Ask the gnomon with this process ID, such as one that waits to take over.")
    @Nullable
    Long pid;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec spec;

    /** Set by a command whose answer releases other programs. No process of an untrusted user is then asked unbidden. */
    boolean needsTrust;

    private final Set<String> notes = new HashSet<>();

    /** A request to a server. It throws {@link NoAnswerException} alone for whatever another way of asking might mend. */
    interface Question<T> {
        T ask(StatusClient client) throws NoAnswerException, InterruptedException;
    }

    boolean isNamedByFlag() {
        return httpListen != null || pid != null || server.file != null;
    }

    /** @param address the command's argument, which wins over the settings */
    <T> T ask(@Nullable String address, Question<T> question) throws NoAnswerException, InterruptedException {
        String given = address != null ? address : httpListen;
        if (given != null && pid != null) {
            throw new UserError("give either an address or --pid, and not both.");
        }
        if (given != null) {
            return question.ask(StatusClient.at(given));
        }
        return pid != null ? question.ask(process(pid).client()) : search(question);
    }

    private static LocalProcess process(long pid) throws NoAnswerException, InterruptedException {
        List<LocalProcess> all = LocalProcess.all();
        return all.stream()
                .filter(process -> process.pid() == pid)
                .findFirst()
                .orElseThrow(() -> new NoAnswerException(
                        "no gnomon answers as process " + pid + ". "
                                + (all.isEmpty()
                                        ? "Is gnomon running? An older release can be asked only by its address."
                                        : "These do: " + describe(all) + "."),
                        null));
    }

    private <T> T search(Question<T> question) throws NoAnswerException, InterruptedException {
        StatusClient configured;
        try {
            configured = configured(server.settings());
        } catch (UserError broken) {
            List<LocalProcess> processes = server.processes();
            Optional<LocalProcess> chosen = choose(processes);
            if (chosen.isEmpty()) {
                noteOthers(processes, null);
                return question.ask(configured(server.settingsOrDefaults()));
            }
            note("showing " + chosen.get() + ", which runs on the settings that it last read. " + broken.getMessage());
            return ask(chosen.get(), processes, question);
        }
        if (LocalProcess.mayHaveRivals()) {
            List<LocalProcess> processes = server.processes();
            Optional<LocalProcess> chosen = server.chooseTrusted(processes);
            if (chosen.isPresent()) {
                return ask(chosen.get(), processes, question);
            }
            noteOthers(processes, null);
        }
        try {
            return question.ask(configured);
        } catch (NoAnswerException e) {
            List<LocalProcess> processes = server.processes();
            Optional<LocalProcess> chosen = choose(processes);
            if (chosen.isEmpty()) {
                List<LocalProcess> all = LocalProcess.all();
                throw all.isEmpty()
                        ? e
                        : new NoAnswerException(e.getMessage() + " --pid PID shows " + describe(all) + ".", e);
            }
            if (chosen.get().introduction().httpListen() != null || !server.trusts(chosen.get())) {
                note("showing " + chosen.get() + ", since no gnomon answers at the address in the settings.");
            }
            return ask(chosen.get(), processes, question);
        }
    }

    private Optional<LocalProcess> choose(List<LocalProcess> processes) {
        return needsTrust || processes.stream().anyMatch(server::trusts)
                ? server.chooseTrusted(processes)
                : server.choose(processes);
    }

    private <T> T ask(LocalProcess chosen, List<LocalProcess> processes, Question<T> question)
            throws NoAnswerException, InterruptedException {
        if (chosen.introduction().isWaiting()) {
            note("this is " + chosen + ". It answers no client yet.");
        }
        noteOthers(processes, chosen);
        return question.ask(chosen.client());
    }

    private void noteOthers(List<LocalProcess> processes, @Nullable LocalProcess chosen) {
        List<LocalProcess> others =
                processes.stream().filter(process -> !process.equals(chosen)).toList();
        if (!others.isEmpty()) {
            note("--pid PID shows " + describe(others) + ".");
        }
    }

    private static StatusClient configured(Value settings) {
        MonitorSettings monitor = MonitorSettings.read(settings);
        if (monitor.address() != null) {
            return StatusClient.of(monitor);
        }
        Path socket = settings.get("control-socket").orNull(Value::path);
        return StatusClient.over("the control socket", path -> {
            // The control socket's permissions may admit a group that has no other way to ask.
            if (socket != null && path.equals("/status")) {
                Answer answer = ControlClient.ask(socket, ControlCommand.STATUS, CONTROL_PATIENCE);
                if (!answer.isDone()) {
                    throw new IOException(answer.text().strip());
                }
                return answer.text();
            }
            throw new IOException("http.listen is null, and no process runs with these settings. Is gnomon running?");
        });
    }

    private static String describe(List<LocalProcess> processes) {
        return processes.stream().map(LocalProcess::toString).collect(Collectors.joining(", "));
    }

    /** On standard error, so that JSON stays JSON, and once, though the question may be repeated. */
    private void note(String text) {
        if (notes.add(text)) {
            PrintWriter errors = requireNonNull(spec).commandLine().getErr();
            errors.println("Note: " + Table.printable(text));
            errors.flush();
        }
    }
}
