package io.gnomon.server.chronyc;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import io.gnomon.core.chronyc.ChronycResponder;
import io.gnomon.linux.ipc.UnixDatagramReplies;
import io.gnomon.linux.ipc.UnixDatagramSocket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;

/** Open to gnomon's user and group. So is a folder that has to be made, since a client puts its own socket there. */
final class UnixChronycSocket implements ChronycSocket {
    private final Path path;
    private final ChronycResponder responder;
    private final UnixDatagramReplies replies;
    private final Object fileKey;

    UnixChronycSocket(Path path, ChronycResponder responder) throws IOException {
        this.path = path;
        this.responder = responder;
        Path folder = requireNonNull(path.getParent());
        if (!Files.isDirectory(folder)) {
            Files.setPosixFilePermissions(
                    Files.createDirectories(folder), PosixFilePermissions.fromString("rwxrwx---"));
        }
        // One byte more, so that a request that was cut is seen to be too long.
        replies = new UnixDatagramReplies(UnixDatagramSocket.bind(path), ChronycResponder.MAX_REQUEST_LENGTH + 1);
        try {
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-rw----"));
            fileKey = fileKey(path);
        } catch (IOException e) {
            replies.close();
            throw e;
        }
    }

    @Override
    public void answerNext() throws IOException, InterruptedException {
        replies.answerNext(request -> responder.answer(request, ChronycResponder.Channel.UNIX_SOCKET));
    }

    @Override
    public boolean isReachable() {
        try {
            return fileKey.equals(fileKey(path));
        } catch (IOException _) {
            return false;
        }
    }

    @Override
    public void close() throws IOException {
        try (replies) {
            if (isReachable()) {
                Files.delete(path);
            }
        }
    }

    private static Object fileKey(Path path) throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS)
                .fileKey();
    }
}
