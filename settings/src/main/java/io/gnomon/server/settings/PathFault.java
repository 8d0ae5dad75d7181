package io.gnomon.server.settings;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Finds what on the way to a file keeps it from being opened. The system names only the file, which may be innocent. */
final class PathFault {
    /** As many as Linux follows. */
    private static final int MAX_LINKS = 40;

    private PathFault() {}

    /** The cause and the remedy; empty if the fault is the file's own. */
    static Optional<String> of(Path file) {
        try {
            return walk(file.toAbsolutePath(), Optional.empty(), MAX_LINKS);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** @param ifAbsent what to say if the path leads nowhere */
    private static Optional<String> walk(Path path, Optional<String> ifAbsent, int linksLeft) throws IOException {
        Path reached = path.getRoot();
        for (Path name : path) {
            if (!Files.isDirectory(reached)) {
                return Optional.of(reached + " is not a folder. Check the path.");
            }
            if (!Files.isExecutable(reached)) {
                return Optional.of("permission denied on the folder " + reached + ", which is on the way. Let the user "
                        + System.getProperty("user.name") + " enter it, or copy the file to where that user can.");
            }
            Path next = reached.resolve(name);
            if (Files.exists(next)) {
                reached = next.toRealPath();
            } else if (!Files.isSymbolicLink(next)) {
                return ifAbsent;
            } else if (linksLeft == 0) {
                return Optional.of("the link " + next + " leads round in a circle. Make it anew.");
            } else {
                Path target = reached.resolve(Files.readSymbolicLink(next));
                String dangling = "the link " + next + " leads to " + target.normalize()
                        + ", and there is no such file or folder. Mend the link; in a container, mount its target too.";
                return walk(target, Optional.of(dangling), linksLeft - 1);
            }
        }
        return Optional.empty();
    }
}
