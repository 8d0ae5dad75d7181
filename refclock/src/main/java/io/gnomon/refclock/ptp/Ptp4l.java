package io.gnomon.refclock.ptp;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.Internal;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * The ptp4l at one management socket. A call takes 2 s at most, and the message of its exception names the cause and the
 * remedy. For one thread at a time.
 */
@Internal
public final class Ptp4l {
    private static final int SLAVE_ONLY_FLAG = 2;
    private static final int UNCALIBRATED = 8;
    private static final int SLAVE = 9;

    /** PTP's TimeInterval counts in these parts of a nanosecond. */
    private static final double INTERVAL_UNITS_PER_NANO = 65_536;

    private final Path socket;
    private int domain;

    public Ptp4l(Path socket) {
        this.socket = socket;
    }

    public Path socket() {
        return socket;
    }

    /** Changes what ptp4l announces as a grandmaster, and returns that. Nothing is written if it is the same. */
    public TimeQuality announce(UnaryOperator<TimeQuality> change) throws IOException {
        return talk((conversation, clock) -> {
            if ((clock.get(0) & SLAVE_ONLY_FLAG) != 0) {
                throw new IOException("the ptp4l at " + socket + " has slaveOnly or clientOnly set, and so cannot be a"
                        + " grandmaster; turn that off, or remove ptp4l.socket");
            }
            ByteBuffer settings = conversation.get(DataSet.GRANDMASTER_SETTINGS);
            TimeQuality old = TimeQuality.read(settings, 0, settings, 4);
            TimeQuality wanted = change.apply(old);
            if (!wanted.equals(old)) {
                conversation.set(DataSet.GRANDMASTER_SETTINGS, wanted.encode());
            }
            return wanted;
        });
    }

    /** Empty if no port follows a master. The parent's data set then still describes the one that is gone. */
    Optional<Master> master() throws IOException {
        return talk((conversation, clock) -> {
            int ports = Short.toUnsignedInt(clock.getShort(2));
            for (int number = 1; number <= ports; number++) {
                ByteBuffer port = conversation.getPort(number);
                int state = port.get(10);
                if (state == SLAVE || state == UNCALIBRATED) {
                    return Optional.of(master(conversation, state == SLAVE, port.get(22)));
                }
            }
            return Optional.empty();
        });
    }

    private static Master master(Conversation conversation, boolean isSteering, int logSyncInterval)
            throws IOException {
        ByteBuffer parent = conversation.get(DataSet.PARENT);
        ByteBuffer properties = conversation.get(DataSet.TIME_PROPERTIES);
        ByteBuffer current = conversation.get(DataSet.CURRENT);
        ByteBuffer status = conversation.get(DataSet.TIME_STATUS);
        return new Master(
                parent.getLong(24),
                TimeQuality.read(parent, 19, properties, 0),
                isSteering,
                nanosToSeconds(status.getLong(0)),
                nanosToSeconds((double) current.getLong(10) / INTERVAL_UNITS_PER_NANO),
                status.getLong(8),
                Math.scalb(1.0, logSyncInterval));
    }

    private interface Topic<T> {
        /** @param clock the default data set */
        T discuss(Conversation conversation, ByteBuffer clock) throws IOException;
    }

    private <T> T talk(Topic<T> topic) throws IOException {
        try (Conversation conversation = new Conversation(socket, domain)) {
            ByteBuffer clock = conversation.greet();
            domain = conversation.domain();
            return topic.discuss(conversation, clock);
        } catch (SystemCallException e) {
            throw new IOException(
                    switch (e.errno()) {
                        case Errno.ENOENT, Errno.ECONNREFUSED ->
                            "no ptp4l listens at " + socket + "; start it, or name its uds_address";
                        case Errno.EACCES ->
                            e.getMessage() + "; let gnomon's user write to the socket, as by running ptp4l with"
                                    + " Group=gnomon";
                        default -> e.getMessage() + "; check that it is ptp4l's uds_address";
                    },
                    e);
        }
    }
}
