package io.gnomon.refclock.gnss;

import io.gnomon.core.Internal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds UBX frames in a stream. Every pair of sync bytes is followed up at once, even inside what claims to be another
 * frame, so a damaged length neither swallows nor delays the frames after it.
 */
@Internal
public final class UbxFramer {
    private static final int HEADER_BYTES = 6;
    private static final int CHECKSUM_BYTES = 2;

    /** A power of two, and the longest frame that is recognised. */
    private static final int HISTORY_BYTES = 8192;

    private static final int MOST_CANDIDATES = 16;

    /** Takes each frame whose checksum holds. */
    public interface Frames {
        /** The type is the class in the high byte and the id in the low. */
        void accept(int type, ByteBuffer payload, Arrival arrival);
    }

    private record Candidate(long start, Arrival arrival) {}

    private final Frames frames;
    private final byte[] history = new byte[HISTORY_BYTES];
    private final List<Candidate> candidates = new ArrayList<>();
    private long position;
    private Arrival previousArrival = Arrival.UNKNOWN;

    public UbxFramer(Frames frames) {
        this.frames = frames;
    }

    public void accept(byte next, Arrival arrival) {
        history[(int) (position++ % HISTORY_BYTES)] = next;
        for (int i = candidates.size() - 1; i >= 0; i--) {
            if (isSettled(candidates.get(i))) {
                candidates.remove(i);
            }
        }
        if (next == 0x62 && position >= 2 && at(position - 2) == 0xb5) {
            if (candidates.size() == MOST_CANDIDATES) {
                candidates.removeFirst();
            }
            candidates.add(new Candidate(position - 2, previousArrival));
        }
        previousArrival = arrival;
    }

    private boolean isSettled(Candidate candidate) {
        long start = candidate.start();
        if (position - start < HEADER_BYTES) {
            return false;
        }
        int payloadBytes = at(start + 4) | at(start + 5) << 8;
        int frameBytes = HEADER_BYTES + payloadBytes + CHECKSUM_BYTES;
        if (position - start < frameBytes) {
            return frameBytes > HISTORY_BYTES;
        }
        if (checksumHolds(start)) {
            ByteBuffer payload = ByteBuffer.allocate(payloadBytes).order(ByteOrder.LITTLE_ENDIAN);
            for (int i = 0; i < payloadBytes; i++) {
                payload.put(i, (byte) at(start + HEADER_BYTES + i));
            }
            frames.accept(at(start + 2) << 8 | at(start + 3), payload, candidate.arrival());
        }
        return true;
    }

    private boolean checksumHolds(long start) {
        int sum = 0;
        int sumOfSums = 0;
        for (long i = start + 2; i < position - CHECKSUM_BYTES; i++) {
            sum = (sum + at(i)) & 0xff;
            sumOfSums = (sumOfSums + sum) & 0xff;
        }
        return sum == at(position - 2) && sumOfSums == at(position - 1);
    }

    private int at(long index) {
        return history[(int) (index % HISTORY_BYTES)] & 0xff;
    }
}
