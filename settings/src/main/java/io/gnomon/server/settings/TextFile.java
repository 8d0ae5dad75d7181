package io.gnomon.server.settings;

import io.gnomon.core.Internal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;

/** Reads a text file however an editor saved it: UTF-8, UTF-16 or UTF-32, or else Latin-1, with any line ending. */
public final class TextFile {
    public static final int MAX_BYTES = 4 << 20;

    /** A parser spends tens of bytes on the shortest line, so bytes alone do not keep a file within the heap. */
    private static final int MAX_LINES = 250_000;

    private static final char BYTE_ORDER_MARK = '\uFEFF';

    private TextFile() {}

    /** Lines end in a line feed. Any failure is a {@link UserError}. */
    public static String read(Path file) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new UserError(file + ": " + PathFault.of(file).orElseGet(() -> ownFault(file, e)), e);
        }
        if (bytes.length > MAX_BYTES) {
            throw new UserError(file + ": is larger than the limit of " + (MAX_BYTES >> 20)
                    + " MiB. Check that it is the right file.");
        }
        String text = decode(bytes);
        if (text.indexOf('\0') >= 0) {
            throw new UserError(file + ": is not text, since it holds a zero byte. Save it as UTF-8.");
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
        String text;
        try {
            text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            text = new String(bytes, StandardCharsets.ISO_8859_1).replaceFirst("^\u00ef\u00bb\u00bf", "");
        }
        // A mark also turns up in the middle, where files were joined, and Ctrl-Z at the end of one from DOS.
        return text.replace(String.valueOf(BYTE_ORDER_MARK), "")
                .replaceFirst("\\x1a\\z", "")
                .replaceAll("\r\r\n|\r\n?", "\n");
    }

    /** With no mark, the zeros of a first ASCII character give a wide encoding away. */
    @Internal
    public static Charset charsetOf(byte[] bytes) {
        int start = ByteBuffer.wrap(Arrays.copyOf(bytes, 4)).getInt();
        if (bytes.length >= 4 && start >>> 16 == 0) {
            return StandardCharsets.UTF_32BE;
        }
        if (bytes.length >= 4 && (start & 0xffff) == 0) {
            return StandardCharsets.UTF_32LE;
        }
        if (bytes.length >= 2 && (start >>> 16 == 0xfeff || bytes[0] == 0)) {
            return StandardCharsets.UTF_16BE;
        }
        return bytes.length >= 2 && (start >>> 16 == 0xfffe || bytes[1] == 0)
                ? StandardCharsets.UTF_16LE
                : StandardCharsets.UTF_8;
    }
}
