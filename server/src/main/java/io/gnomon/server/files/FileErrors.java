package io.gnomon.server.files;

import io.gnomon.core.Internal;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Objects;

/** Words for what went wrong with a file. */
@Internal
public final class FileErrors {
    private FileErrors() {}

    /** Without the file's name, which for a draft is another at each attempt. */
    public static String reason(IOException failure) {
        return switch (failure) {
            case AccessDeniedException _ -> "permission denied for the user " + System.getProperty("user.name");
            case FileAlreadyExistsException _, NotDirectoryException _ -> "it is not a folder";
            case NoSuchFileException _ -> "no such file or folder";
            case FileSystemException e ->
                Objects.requireNonNullElse(e.getReason(), e.getClass().getSimpleName());
            default -> String.valueOf(failure.getMessage());
        };
    }

    /** Opening a pipe would wait for a writer, perhaps for ever. What is absent, or a folder, is left to the reader. */
    public static boolean isSpecial(Path file) {
        return Files.exists(file) && !Files.isRegularFile(file) && !Files.isDirectory(file);
    }

    /** @throws UserError if the file {@link #isSpecial} */
    public static void refuseSpecial(Path file) {
        if (isSpecial(file)) {
            throw new UserError(file + ": is not a plain file. Put one in its place.");
        }
    }
}
