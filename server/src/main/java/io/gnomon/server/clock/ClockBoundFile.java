package io.gnomon.server.clock;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;

/** A mapped ClockBound segment. It is written in place and never removed, because clients keep it mapped for good. */
final class ClockBoundFile implements AutoCloseable {
    private static final String FOREIGN = "it holds something else, which would be lost. Name another file";

    private final Path path;
    private final FileChannel channel;
    private final Object fileKey;
    private final ClockBoundSegment segment;

    private ClockBoundFile(Path path, FileChannel channel) throws IOException {
        this.path = path;
        this.channel = channel;
        if (!tryLock(channel)) {
            throw new IOException("another gnomon is writing it. This one takes over when that one stops");
        }
        long size = channel.size();
        if (size < ClockBoundSegment.BYTES && isCutShort(channel, (int) size)) {
            // Unlike a write to the mapping, this one can report a full disk.
            channel.write(ByteBuffer.allocate(ClockBoundSegment.BYTES), 0);
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-r--r--"));
        }
        if (channel.size() != ClockBoundSegment.BYTES) {
            throw new IOException(FOREIGN);
        }
        segment = new ClockBoundSegment(
                channel.map(FileChannel.MapMode.READ_WRITE, 0, ClockBoundSegment.BYTES, Arena.ofAuto()));
        if (!segment.isBlankOrSegment()) {
            throw new IOException(FOREIGN);
        }
        fileKey = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        segment.write(ClockBoundRecord.UNKNOWN);
    }

    private static boolean isCutShort(FileChannel channel, int size) throws IOException {
        ByteBuffer start = ByteBuffer.allocate(size);
        channel.read(start, 0);
        return ClockBoundSegment.couldBeginWith(start.array());
    }

    /** @throws IOException whose message has the cause and, where there is one, the remedy */
    static ClockBoundFile open(Path path) throws IOException {
        try {
            Path folder = path.toAbsolutePath().getParent();
            if (folder != null && !Files.exists(folder)) {
                Files.setPosixFilePermissions(
                        Files.createDirectories(folder), PosixFilePermissions.fromString("rwxr-xr-x"));
            }
            if (Files.exists(path, NOFOLLOW_LINKS) && !Files.isRegularFile(path, NOFOLLOW_LINKS)) {
                throw new IOException("it is not a plain file. Name one, such as /run/clockbound/shm0");
            }
            FileChannel channel = FileChannel.open(path, CREATE, READ, WRITE, NOFOLLOW_LINKS);
            try {
                return new ClockBoundFile(path, channel);
            } catch (IOException | InternalError e) {
                channel.close();
                throw e;
            }
        } catch (AccessDeniedException e) {
            throw new IOException("permission is denied. Let gnomon's user write to " + path.getParent(), e);
        }
    }

    void write(ClockBoundRecord record) {
        segment.write(record);
    }

    /** False once somebody has removed, replaced or resized the file, so that a new client would not find this segment. */
    boolean isIntact() {
        try {
            BasicFileAttributes found = Files.readAttributes(path, BasicFileAttributes.class);
            return Objects.equals(fileKey, found.fileKey()) && found.size() == ClockBoundSegment.BYTES;
        } catch (IOException e) {
            return false;
        }
    }

    /** What somebody else has written over the segment is kept. */
    @Override
    public void close() {
        try (channel) {
            if (channel.size() >= ClockBoundSegment.BYTES && segment.isBlankOrSegment()) {
                segment.write(ClockBoundRecord.UNKNOWN);
            }
        } catch (IOException _) {
            // Nothing was buffered, and the lock goes with the descriptor whatever the result.
        }
    }

    private static boolean tryLock(FileChannel channel) throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException _) {
            return false;
        }
    }
}
