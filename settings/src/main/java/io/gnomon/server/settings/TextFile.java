package io.gnomon.server.settings;

import io.gnomon.core.Internal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.apache.commons.io.input.XmlStreamReader;

/**
 * Reads a text file with any line ending. It is UTF-8, unless a byte-order mark says UTF-16 or UTF-32.
 *
 * <p>Any other byte, such as an accent in Windows-1252, becomes U+FFFD. That does no harm in a comment, and only a parser
 * knows where those are. So each parser refuses a value that {@link #isGarbled}.
 */
public final class TextFile {
    public static final int MAX_BYTES = 4 << 20;

    /** A parser spends tens of bytes on the shortest line, so bytes alone do not keep a file within the heap. */
    private static final int MAX_LINES = 250_000;

    /** To follow the place of text that {@link #isGarbled}. */
    public static final String NOT_UTF_8 = "has a character that is not in UTF-8. Save the file as UTF-8.";

    private TextFile() {}

    /** Lines end in a line feed. Any failure is a {@link UserError}. */
    public static String read(Path file) {
        String text;
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES) {
                throw new UserError(file + ": is larger than the limit of " + (MAX_BYTES >> 20)
                        + " MiB. Check that it is the right file.");
            }
            text = textOf(bytes);
        } catch (IOException e) {
            throw new UserError(file + ": " + PathFault.of(file).orElseGet(() -> ownFault(file, e)), e);
        }
        if (text.indexOf('\0') >= 0) {
            throw new UserError(file + ": holds a zero byte, so it is not text, or is UTF-16 without a byte-order mark."
                    + " Save it as UTF-8.");
        }
        if (text.lines().count() > MAX_LINES) {
            throw new UserError(
                    file + ": has more than the limit of " + MAX_LINES + " lines. Check that it is the right file.");
        }
        return text;
    }

    private static String ownFault(Path file, IOException failure) {
        return switch (failure) {
            case NoSuchFileException _ -> "no such file. Check the path.";
            case AccessDeniedException _ ->
                "permission denied. Let the user " + System.getProperty("user.name") + " read it.";
            default ->
                Files.isDirectory(file) ? "is a folder. Name a file." : "cannot be read: " + failure.getMessage();
        };
    }

    /** Tells a text from any other, for whoever watches a file and should not keep megabytes to see a change. */
    @Internal
    public static String fingerprint(String text) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every Java runtime has SHA-256", e);
        }
    }

    public static String decode(byte[] bytes) {
        try {
            return textOf(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String textOf(byte[] bytes) throws IOException {
        // A byte-order mark also turns up in the middle, where files were joined, and Ctrl-Z at the end of one from
        // DOS.
        return reader(new ByteArrayInputStream(bytes))
                .readAllAsString()
                .replace("\uFEFF", "")
                .replaceFirst("\\x1a\\z", "")
                .replaceAll("\r\r\n|\r\n?", "\n");
    }

    /** For a file that is too large to {@link #read} at once. Line ends stay as they are. */
    @Internal
    public static Reader reader(InputStream bytes) throws IOException {
        return decoder(bytes);
    }

    /** XML's rule for encodings suits any text: a byte-order mark decides, and UTF-8 is the default. */
    private static XmlStreamReader decoder(InputStream bytes) throws IOException {
        return XmlStreamReader.builder().setInputStream(bytes).get();
    }

    /** What {@link #reader} would choose. Kept because a release had it. */
    @Internal
    public static Charset charsetOf(byte[] bytes) {
        try {
            return Charset.forName(decoder(new ByteArrayInputStream(bytes)).getEncoding());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Whether some of the bytes behind this text were not characters in the file's encoding. */
    @Internal
    public static boolean isGarbled(String text) {
        return text.indexOf('\uFFFD') >= 0;
    }
}
