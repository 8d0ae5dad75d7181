package io.gnomon.refclock.gnss;

import io.gnomon.core.status.ReceiverStatus.Satellite;
import io.gnomon.refclock.gnss.Epoch.PulseNotice;
import io.gnomon.refclock.gnss.FixReport.Fix;
import io.gnomon.refclock.gnss.FixReport.Kind;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Reads the UBX messages that bear on time. Numbers are offsets into the payload. */
final class UbxParser {
    private static final int NAV_STATUS = 0x0103;
    private static final int NAV_SOL = 0x0106;
    private static final int NAV_PVT = 0x0107;
    private static final int NAV_TIMEGPS = 0x0120;
    private static final int NAV_TIMEUTC = 0x0121;
    private static final int NAV_TIMELS = 0x0126;
    private static final int NAV_SVINFO = 0x0130;
    private static final int NAV_SAT = 0x0135;
    private static final int TIM_TP = 0x0d01;

    private static final long MILLI_NANOS = 1_000_000;
    private static final int SOURCE_FIRMWARE = 0;
    private static final int SOURCE_UNKNOWN = 255;

    private final EpochAssembler epochs;
    private final UbxNotices notices;
    private final Sky sky;

    UbxParser(EpochAssembler epochs, UbxNotices notices, Sky sky) {
        this.epochs = epochs;
        this.notices = notices;
        this.sky = sky;
    }

    void parse(int type, ByteBuffer payload, Arrival arrival) {
        if (payload.limit() < shortestPayload(type)) {
            return;
        }
        switch (type) {
            case NAV_PVT -> positionVelocityTime(payload, arrival);
            case NAV_TIMEUTC -> utcTime(payload, arrival);
            case NAV_TIMEGPS -> gpsTime(payload, arrival);
            case NAV_SOL -> solution(payload, arrival);
            case NAV_STATUS -> add(Kind.UBX_GPS, null, fix(payload.get(4)), payload, arrival);
            case NAV_TIMELS -> leapSeconds(payload, arrival);
            case TIM_TP -> nextPulse(payload);
            case NAV_SAT, NAV_SVINFO -> satellites(type, payload);
            default -> {}
        }
    }

    private static int shortestPayload(int type) {
        return switch (type) {
            case NAV_PVT -> 84;
            case NAV_SOL -> 52;
            case NAV_TIMELS -> 24;
            case NAV_TIMEUTC -> 20;
            case NAV_TIMEGPS, NAV_STATUS, TIM_TP -> 16;
            default -> 0;
        };
    }

    private void positionVelocityTime(ByteBuffer payload, Arrival arrival) {
        UtcTime time = hasBits(payload, 11, 7) ? calendarTime(payload, 4, payload.getInt(16)) : null;
        add(Kind.UBX_UTC, time, fix(payload.get(20)), payload, arrival);
        epochs.noteAccuracy(unsignedInt(payload, 12));
        if (time != null && hasBits(payload, 22, 0xe0)) {
            epochs.noteConfirmation();
        }
        sky.countUsed(unsigned(payload, 23));
    }

    private void utcTime(ByteBuffer payload, Arrival arrival) {
        UtcTime time = hasBits(payload, 19, 7) ? calendarTime(payload, 12, payload.getInt(8)) : null;
        add(Kind.UBX_UTC, time, Fix.UNSTATED, payload, arrival);
        epochs.noteAccuracy(unsignedInt(payload, 4));
        if (time != null) {
            epochs.noteLeapCount();
        }
    }

    private void gpsTime(ByteBuffer payload, Arrival arrival) {
        boolean isValid = hasBits(payload, 11, 7);
        add(Kind.UBX_GPS, isValid ? weekTime(payload, payload.get(10)) : null, Fix.UNSTATED, payload, arrival);
        notices.leapCountFlagged(hasBits(payload, 11, 4), payload.get(10), arrival.firstByteNanos());
        epochs.noteAccuracy(unsignedInt(payload, 12));
    }

    private void solution(ByteBuffer payload, Arrival arrival) {
        OptionalInt leapCount = notices.leapCount();
        boolean isValid = leapCount.isPresent() && hasBits(payload, 11, 0x0c);
        UtcTime time = isValid ? weekTime(payload, leapCount.getAsInt()) : null;
        add(Kind.UBX_GPS, time, fix(payload.get(10)), payload, arrival);
        sky.countUsed(unsigned(payload, 47));
    }

    private void leapSeconds(ByteBuffer payload, Arrival arrival) {
        add(Kind.UBX_GPS, null, Fix.UNSTATED, payload, arrival);
        int source = unsigned(payload, 8);
        if (source != SOURCE_UNKNOWN) {
            boolean isLearned = source != SOURCE_FIRMWARE && hasBits(payload, 23, 1);
            notices.leapCountSourced(isLearned, payload.get(9), arrival.firstByteNanos());
        }
        notices.announceLeap(hasBits(payload, 23, 2) ? payload.get(11) : 0, payload.getInt(12));
    }

    private void nextPulse(ByteBuffer payload) {
        boolean isOnGpsTime = (payload.get(15) & 0x0f) == 0;
        OptionalInt leapCount =
                hasBits(payload, 14, 1) ? OptionalInt.of(0) : isOnGpsTime ? notices.leapCount() : OptionalInt.empty();
        if (leapCount.isEmpty()) {
            return;
        }
        long nanosOfWeek = Math.round(unsignedInt(payload, 0) / 1000.0) * UtcTime.SECOND_NANOS;
        UtcTime time = UtcTime.ofGpsTime(payload.getShort(12), nanosOfWeek, leapCount.getAsInt());
        if (time != null) {
            long earlyNanos = hasBits(payload, 14, 0x10) ? 0 : Math.round(payload.getInt(8) / 1000.0);
            notices.announcePulse(time, new PulseNotice(!hasBits(payload, 14, 0x20), earlyNanos));
        }
    }

    private void satellites(int type, ByteBuffer payload) {
        for (int at = 8; at + 12 <= payload.limit(); at += 12) {
            int number = unsigned(payload, at + 1);
            boolean isNew = type == NAV_SAT;
            int signalAt = at + (isNew ? 2 : 4);
            int elevation = payload.get(signalAt + 1);
            boolean isPlaced = elevation >= 0 && elevation <= 90;
            if (number > 0) {
                sky.see(new Satellite(
                        isNew ? Constellations.ofUbx(unsigned(payload, at)) : Constellations.ofNumber(number),
                        number,
                        isPlaced ? elevation : -1,
                        isPlaced ? payload.getShort(signalAt + 2) : -1,
                        unsigned(payload, signalAt),
                        isNew ? hasBits(payload, at + 8, 8) : hasBits(payload, at + 2, 1)));
            }
        }
    }

    private void add(Kind kind, @Nullable UtcTime time, Fix fix, ByteBuffer payload, Arrival arrival) {
        epochs.add(FixReport.ofUbx(kind, time, unsignedInt(payload, 0), fix), arrival);
    }

    /** 2D, 3D, 3D with dead reckoning, or time only. The "fix OK" flag judges the position, so it is not asked for. */
    private static Fix fix(byte type) {
        return Fix.of(type >= 2 && type <= 5);
    }

    private static @Nullable UtcTime weekTime(ByteBuffer payload, int leapCount) {
        long nanosOfWeek = toWholeMillis(unsignedInt(payload, 0) * MILLI_NANOS + payload.getInt(4));
        boolean exists = nanosOfWeek >= 0 && nanosOfWeek <= 7 * UtcTime.DAY_NANOS;
        return exists ? UtcTime.ofGpsTime(payload.getShort(8), nanosOfWeek, leapCount) : null;
    }

    /** The fields are rounded, and the signed nanoseconds can carry the time into the day before. */
    private static @Nullable UtcTime calendarTime(ByteBuffer payload, int at, int nanos) {
        LocalDate date = UtcTime.dateOf(payload.getShort(at), payload.get(at + 2), payload.get(at + 3));
        long whole = UtcTime.nanosOfDayOf(payload.get(at + 4), payload.get(at + 5), payload.get(at + 6));
        if (date == null || whole < 0 || Math.abs((long) nanos) > UtcTime.SECOND_NANOS) {
            return null;
        }
        long nanosOfDay = whole + toWholeMillis(nanos);
        long dayNanos = Math.max(UtcTime.DAY_NANOS, whole + UtcTime.SECOND_NANOS);
        if (nanosOfDay < 0) {
            return new UtcTime(date.minusDays(1), nanosOfDay + UtcTime.DAY_NANOS);
        }
        return nanosOfDay < dayNanos
                ? new UtcTime(date, nanosOfDay)
                : new UtcTime(date.plusDays(1), nanosOfDay - dayNanos);
    }

    private static long toWholeMillis(long nanos) {
        return Math.floorDiv(nanos + MILLI_NANOS / 2, MILLI_NANOS) * MILLI_NANOS;
    }

    private static boolean hasBits(ByteBuffer payload, int at, int bits) {
        return (payload.get(at) & bits) == bits;
    }

    private static int unsigned(ByteBuffer payload, int at) {
        return Byte.toUnsignedInt(payload.get(at));
    }

    private static long unsignedInt(ByteBuffer payload, int at) {
        return Integer.toUnsignedLong(payload.getInt(at));
    }
}
