package io.gnomon.core.serve;

import static io.gnomon.core.Units.nanosToSeconds;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.ShortFormat;
import io.gnomon.core.wire.Timestamps;
import io.netty.buffer.ByteBuf;

/** Writes the header of replies. What they have in common is worked out once for each batch. */
final class ReplyHeader {
    /** While smearing: 254, and then the smear in seconds, with 22 bits of fraction. */
    private static final int SMEAR_REFERENCE_ID = 254 << 24;

    private final boolean smears;
    private Timeline timeline = Timeline.through(0, 0);
    private LeapSecond leapSecond = LeapSecond.NONE;
    private boolean followsHost;
    private long hostOffsetNanos;

    private Leap leap = Leap.UNSYNCHRONISED;
    private int stratum;
    private int precision;
    private int rootDelay;
    private int rootDispersion;
    private double dispersionSeconds;
    private int referenceId;
    private long referenceTime;

    ReplyHeader(boolean smears) {
        this.smears = smears;
    }

    void begin(ClockSnapshot snapshot, long nowLocalNanos, long hostOffsetNanos) {
        timeline = snapshot.timeline();
        leapSecond = snapshot.leapSecond();
        followsHost = snapshot.followsHost();
        this.hostOffsetNanos = hostOffsetNanos;

        Lineage lineage = snapshot.lineage();
        precision = lineage.precision();
        leap = snapshot.leapAt(nowLocalNanos);
        // A leap second or a step can put the clock behind its last correction, and clients refuse such a reply.
        referenceTime = lineage.referenceTimeNanos() == 0
                ? 0
                : Timestamps.fromUnixNanos(Math.min(lineage.referenceTimeNanos(), timeNanos(nowLocalNanos)));
        if (!isSynchronised()) {
            stratum = 0;
            rootDelay = 0;
            rootDispersion = ShortFormat.fromSeconds(Lineage.MAX_DISPERSION_SECONDS);
            // Not INIT, which would tell a forger when any step will be taken (RFC 8633, section 5.2).
            referenceId = 0;
            return;
        }
        stratum = lineage.stratum();
        rootDelay = ShortFormat.fromSeconds(lineage.rootDelaySeconds());
        referenceId = lineage.referenceId();
        dispersionSeconds = lineage.rootDispersionSecondsAt(nowLocalNanos);
        if (smears) {
            leap = Leap.NONE;
            double smearSeconds =
                    nanosToSeconds(snapshot.smearedTimeNanos(nowLocalNanos) - snapshot.timeNanos(nowLocalNanos));
            if (smearSeconds != 0) {
                referenceId = SMEAR_REFERENCE_ID | ((int) (smearSeconds * 0x1p22) & 0xff_ffff);
                // A client cannot know that the smear is intended, so the bound on the error from UTC includes it.
                dispersionSeconds += Math.abs(smearSeconds);
            }
        }
        rootDispersion = ShortFormat.fromSeconds(dispersionSeconds);
    }

    boolean isSynchronised() {
        return leap != Leap.UNSYNCHRONISED;
    }

    int stratum() {
        return stratum;
    }

    /** The first eight bytes of a reply, without the version, the mode and the poll, which come from the request. */
    long firstWord() {
        return (long) Header.flags(leap, 0, 0) << 56
                | (long) stratum << 48
                | (precision & 0xffL) << 32
                | Integer.toUnsignedLong(rootDelay);
    }

    int referenceId() {
        return referenceId;
    }

    long referenceTime() {
        return referenceTime;
    }

    /** Before rounding, and only while synchronised. */
    double dispersionSeconds() {
        return dispersionSeconds;
    }

    /** Odd, where a transmit timestamp is even: the two never match, and an origin shows which of them it echoes. */
    long receiveTime(long localNanos) {
        return Timestamps.fromUnixNanos(timeNanos(localNanos)) | 1;
    }

    long transmitTime(long localNanos) {
        return (Timestamps.fromUnixNanos(timeNanos(localNanos)) + 2) & ~1L;
    }

    /** Turns a request's header into the reply's, all but the transmit timestamp. The poll is left as it came. */
    void write(Slot slot) {
        ByteBuf packet = slot.packet;
        int flags = packet.getByte(Header.FLAGS);
        boolean isModeless = Header.mode(flags) == Mode.NONE;
        int mode = isModeless ? Mode.NONE : Header.mode(flags) + 1;
        packet.setByte(Header.FLAGS, Header.flags(leap, Header.version(flags), mode));
        packet.setByte(Header.STRATUM, stratum);
        packet.setByte(Header.PRECISION, precision);
        packet.setInt(Header.ROOT_DELAY, rootDelay);
        // RFC 1059 has the estimated drift rate here, as a binary fraction.
        packet.setInt(Header.ROOT_DISPERSION, isModeless ? (int) (timeline.frequency() * 0x1p32) : rootDispersion);
        packet.setInt(Header.REFERENCE_ID, referenceId);
        long receiveTime = receiveTime(slot.arrivalLocalNanos - slot.arrivalShiftNanos);
        packet.setLong(
                Header.REFERENCE_TIME,
                referenceTime != 0 && referenceTime - receiveTime > 0 ? receiveTime : referenceTime);
        packet.setLong(Header.ORIGIN_TIME, packet.getLong(Header.TRANSMIT_TIME));
        packet.setLong(Header.RECEIVE_TIME, receiveTime);
        if (slot.arrivalShiftNanos != 0 && !isModeless) {
            widen(packet, Math.abs(slot.arrivalShiftNanos));
        }
    }

    /** Has the root dispersion of a written reply allow for a timestamp that may be this wrong. */
    void widen(ByteBuf packet, long nanos) {
        double least = ShortFormat.toSeconds(rootDispersion) + nanosToSeconds(nanos);
        double written = ShortFormat.toSeconds(packet.getInt(Header.ROOT_DISPERSION));
        packet.setInt(Header.ROOT_DISPERSION, ShortFormat.fromSeconds(Math.max(written, least)));
    }

    /** A kiss carries the real time too, because small clients believe any reply. */
    void writeKiss(Slot slot, int code, int leastPoll) {
        write(slot);
        ByteBuf packet = slot.packet;
        packet.setByte(Header.FLAGS, packet.getByte(Header.FLAGS) | Header.flags(Leap.UNSYNCHRONISED, 0, 0));
        packet.setByte(Header.STRATUM, 0);
        packet.setByte(Header.POLL, Math.max(packet.getByte(Header.POLL), leastPoll));
        packet.setInt(Header.REFERENCE_ID, code);
    }

    long timeNanos(long localNanos) {
        if (followsHost) {
            return localNanos + hostOffsetNanos;
        }
        return smears ? leapSecond.smearedNanos(timeline.at(localNanos)) : leapSecond.utcNanos(timeline.at(localNanos));
    }
}
