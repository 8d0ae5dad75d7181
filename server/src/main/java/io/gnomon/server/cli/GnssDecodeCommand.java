package io.gnomon.server.cli;

import io.gnomon.refclock.gnss.GnssDecoder;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code gnomon gnss decode}. */
@Command(
        name = "decode",
        description = "Print each whole UTC second that a capture validly reports, with the receiver's own date.")
final class GnssDecodeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", description = "The bytes that a receiver sent, NMEA or UBX; - for standard input.")
    Path file = Path.of("");

    private long seconds;

    @Override
    public Integer call() {
        PrintWriter out = StandardStreams.out();
        GnssDecoder decoder;
        try (InputStream capture = file.toString().equals("-") ? System.in : Files.newInputStream(file)) {
            decoder = GnssDecoder.decodeSeconds(capture, second -> {
                seconds++;
                out.println(second);
            });
        } catch (IOException failure) {
            String cause = switch (failure) {
                case NoSuchFileException _ -> "there is no such file";
                case AccessDeniedException _ -> "permission denied";
                default -> failure.getMessage();
            };
            throw new UserError(
                    "Cannot read " + file + ": " + cause + ". Name a capture of a receiver's output.", failure);
        }
        if (seconds == 0) {
            StandardStreams.err().println("gnomon: No valid time in " + file + ": " + explainNone(decoder));
        }
        return 0;
    }

    private static String explainNone(GnssDecoder decoder) {
        if (decoder.messages() > 0) {
            return "none of its " + decoder.messages() + " messages gives a date and time with a fix.";
        }
        return decoder.uncheckedSentences() > 0
                ? "its sentences carry no checksum. Turn checksums on in the receiver."
                : "it holds no NMEA or UBX message. Check the baud rate of the capture.";
    }
}
