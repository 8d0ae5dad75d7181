package io.gnomon.server.cli;

import io.gnomon.server.text.Printable;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** The only way from a command to standard output and error, so that all of it is {@link Printable}. */
final class StandardStreams {
    private StandardStreams() {}

    static PrintWriter out() {
        return printable(System.out);
    }

    static PrintWriter err() {
        return printable(System.err);
    }

    /** For output that is to become a file, which is UTF-8 whatever the locale. Returns whether it was written. */
    static boolean printUtf8(String text) {
        System.out.writeBytes(Printable.lines(text).getBytes(StandardCharsets.UTF_8));
        return !System.out.checkError();
    }

    /** Replaces the last such line on standard error, if a person is watching there. Empty text removes it. */
    static void showProgress(String text) {
        if (isErrATerminal()) {
            System.err.print("\r\033[K" + Printable.line(text));
            System.err.flush();
        }
    }

    /** {@link System#console} asks about the other two streams, and a report is often sent to a file. False off Linux. */
    private static boolean isErrATerminal() {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString().matches("/dev/(pts/|tty|console).*");
        } catch (IOException _) {
            return false;
        }
    }

    private static PrintWriter printable(PrintStream stream) {
        return new PrintWriter(Printable.writer(new OutputStreamWriter(stream, stream.charset())), true);
    }
}
