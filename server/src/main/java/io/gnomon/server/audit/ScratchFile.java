package io.gnomon.server.audit;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.gnomon.server.settings.UserError;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Items in a temporary file, in packed blocks. On Unix the file has no name from the moment that it is open, so no one else
 * can write what is read back, and it goes with the process however that ends.
 */
final class ScratchFile<T extends Serializable> implements Iterable<T> {
    private static final int BLOCK_ITEMS = 256;

    private final FileChannel file;

    ScratchFile() {
        try {
            file = FileChannel.open(Files.createTempFile("gnomon-report", null), READ, WRITE, DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    void append(Iterator<T> items) {
        try {
            DataOutputStream out = new DataOutputStream(Channels.newOutputStream(file.position(file.size())));
            while (items.hasNext()) {
                List<T> block = new ArrayList<>();
                while (items.hasNext() && block.size() < BLOCK_ITEMS) {
                    block.add(items.next());
                }
                byte[] packed = pack(block);
                out.writeInt(packed.length);
                out.write(packed);
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public Iterator<T> iterator() {
        return new Iterator<>() {
            private Iterator<T> block = Collections.emptyIterator();
            private long position;

            @Override
            public boolean hasNext() {
                try {
                    if (!block.hasNext() && position < file.size()) {
                        DataInputStream in = new DataInputStream(Channels.newInputStream(file.position(position)));
                        block = unpack(in.readNBytes(in.readInt())).iterator();
                        position = file.position();
                    }
                } catch (IOException | ClassNotFoundException e) {
                    throw failure(e);
                }
                return block.hasNext();
            }

            @Override
            public T next() {
                var _ = hasNext();
                return block.next();
            }
        };
    }

    void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private byte[] pack(List<T> block) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (Deflater deflater = new Deflater(Deflater.BEST_SPEED);
                ObjectOutputStream out =
                        new ObjectOutputStream(new BufferedOutputStream(new DeflaterOutputStream(packed, deflater)))) {
            out.writeObject(block);
        }
        return packed.toByteArray();
    }

    @SuppressWarnings("unchecked") // Only pack has written there.
    private List<T> unpack(byte[] packed) throws IOException, ClassNotFoundException {
        try (ObjectInputStream in = new ObjectInputStream(
                new BufferedInputStream(new InflaterInputStream(new ByteArrayInputStream(packed))))) {
            return (List<T>) in.readObject();
        }
    }

    private static UserError failure(Exception cause) {
        return new UserError(
                "A report with so many changes needs temporary files, and cannot keep them in %s (%s). Make room there, name another folder with GNOMON_JAVA_OPTIONS=-Djava.io.tmpdir=FOLDER, or ask for a shorter period."
                        .formatted(System.getProperty("java.io.tmpdir"), cause.getMessage()),
                cause);
    }
}
