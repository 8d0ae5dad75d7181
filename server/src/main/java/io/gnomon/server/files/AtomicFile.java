package io.gnomon.server.files;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Internal;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.regex.Pattern;

/** Replaces a file whole or not at all, even across a power cut. It waits for the disk. */
@Internal
public final class AtomicFile {
    /** Who may read the file. */
    @Internal
    public enum Readers {
        OWNER,
        EVERYONE
    }

    private AtomicFile() {}

    /** Writes UTF-8, and makes the folder if there is none. */
    public static void write(Path file, String text, Readers readers) throws IOException {
        Path folder = requireNonNull(file.toAbsolutePath().getParent());
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        boolean isPosix = folder.getFileSystem().supportedFileAttributeViews().contains("posix");
        // A temporary file starts as its owner's alone. Its name is unique, since two servers share the folder during
        // a take-over.
        Path draft = Files.createTempFile(folder, "." + file.getFileName(), ".new");
        try {
            Files.writeString(draft, text);
            if (isPosix && readers == Readers.EVERYONE) {
                Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rw-r--r--"));
            }
            force(draft, StandardOpenOption.WRITE);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
        try {
            force(folder, StandardOpenOption.READ);
        } catch (IOException _) {
            // Some file systems cannot flush a folder. The file is in place all the same.
        }
    }

    /** Removes the drafts that killed processes left. One that another is writing just now fails, and is tried again. */
    static void sweep(Path file) {
        String draft = "\\.?" + Pattern.quote("." + file.getFileName()) + "(\\d+\\.new)+";
        Path folder = requireNonNull(file.toAbsolutePath().getParent());
        if (Files.isDirectory(folder)) {
            try (DirectoryStream<Path> drafts = Files.newDirectoryStream(
                    folder, entry -> entry.getFileName().toString().matches(draft))) {
                for (Path each : drafts) {
                    Files.deleteIfExists(each);
                }
            } catch (IOException | DirectoryIteratorException _) {
                // The next write meets the same trouble, and reports it.
            }
        }
    }

    private static void force(Path path, StandardOpenOption mode) throws IOException {
        try (FileChannel channel = FileChannel.open(path, mode)) {
            channel.force(true);
        }
    }
}
