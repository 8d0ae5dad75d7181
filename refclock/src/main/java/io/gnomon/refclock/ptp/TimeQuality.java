package io.gnomon.refclock.ptp;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.Leap;
import java.nio.ByteBuffer;

/**
 * What a grandmaster announces of its time: IEEE 1588's clock quality and time properties.
 *
 * @param accuracy a code of {@link ClockAccuracy}
 * @param utcOffsetSeconds TAI minus UTC
 */
@Internal
public record TimeQuality(int clockClass, int accuracy, int variance, int utcOffsetSeconds, int flags, int timeSource) {
    /** Locked to a primary reference. */
    public static final int LOCKED = 6;

    /** Off its reference, but within its specification. */
    public static final int HOLDOVER = 7;

    /** Off its reference, and beyond its specification. */
    public static final int DEGRADED = 52;

    /** Nothing is known of it. */
    public static final int DEFAULT = 248;

    public static final int LEAP_61 = 1;
    public static final int LEAP_59 = 2;
    public static final int UTC_OFFSET_VALID = 4;

    /** The time is TAI. Without this it is arbitrary by the standard, and UTC in linuxptp. */
    public static final int PTP_TIMESCALE = 8;

    public static final int TIME_TRACEABLE = 16;
    public static final int FREQUENCY_TRACEABLE = 32;

    static TimeQuality read(ByteBuffer quality, int qualityAt, ByteBuffer properties, int propertiesAt) {
        return new TimeQuality(
                Byte.toUnsignedInt(quality.get(qualityAt)),
                Byte.toUnsignedInt(quality.get(qualityAt + 1)),
                Short.toUnsignedInt(quality.getShort(qualityAt + 2)),
                properties.getShort(propertiesAt),
                Byte.toUnsignedInt(properties.get(propertiesAt + 2)),
                Byte.toUnsignedInt(properties.get(propertiesAt + 3)));
    }

    ByteBuffer encode() {
        return ByteBuffer.allocate(DataSet.GRANDMASTER_SETTINGS.length)
                .put((byte) clockClass)
                .put((byte) accuracy)
                .putShort((short) variance)
                .putShort((short) utcOffsetSeconds)
                .put((byte) flags)
                .put((byte) timeSource);
    }

    public boolean has(int flag) {
        return (flags & flag) != 0;
    }

    public Leap leap() {
        return has(LEAP_61) ? Leap.INSERT : has(LEAP_59) ? Leap.DELETE : Leap.NONE;
    }
}
