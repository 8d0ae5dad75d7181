package io.gnomon.server.settings;

import io.gnomon.core.Internal;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.PatternSyntaxException;

/** Lists a folder of drop-in files. */
@Internal
public final class Folder {
    private static final int MAX_FILES = 50_000;

    private Folder() {}

    public static boolean isPattern(String name) {
        return name.matches(".*[*?\\[].*");
    }

    /**
     * The files whose names match, in name order. Hidden files and folders are left out, and a folder that is absent holds
     * nothing. Any other failure is a {@link UserError}, since the files that could not be seen may matter.
     */
    public static List<Path> matching(Path folder, String glob) {
        List<Path> found = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder, glob)) {
            for (Path entry : entries) {
                if (found.size() == MAX_FILES) {
                    throw new UserError(folder + ": has more than the limit of " + MAX_FILES + " files named " + glob
                            + ". Join them, or remove some.");
                }
                found.add(entry);
            }
        } catch (NoSuchFileException e) {
            return List.of();
        } catch (NotDirectoryException e) {
            throw new UserError(folder + ": is not a folder. Check the path.", e);
        } catch (PatternSyntaxException e) {
            throw new UserError(folder + ": \"" + glob + "\" is not a pattern of names. Write one such as *.conf.", e);
        } catch (IOException | DirectoryIteratorException e) {
            throw new UserError(
                    folder + ": cannot be listed. Let the user " + System.getProperty("user.name") + " read it.", e);
        }
        return found.stream()
                .filter(file -> !String.valueOf(file.getFileName()).startsWith(".") && !Files.isDirectory(file))
                .sorted()
                .toList();
    }
}
