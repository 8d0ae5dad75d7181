package io.gnomon.refclock.gnss;

import io.gnomon.core.status.ReceiverStatus.Health.Antenna;
import io.gnomon.core.status.ReceiverStatus.Health.Level;
import io.gnomon.core.status.ReceiverStatus.Health.Survey;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.refclock.health.Position;
import java.nio.ByteBuffer;

/** Reads the UBX messages that bear on the receiver's health. Numbers are offsets into the payload. */
final class UbxHealthParser {
    private static final int NAV_POSLLH = 0x0102;
    private static final int NAV_STATUS = 0x0103;
    private static final int NAV_SOL = 0x0106;
    private static final int NAV_PVT = 0x0107;
    private static final int MON_HW = 0x0a09;
    private static final int MON_RF = 0x0a38;
    private static final int TIM_SVIN = 0x0d04;
    private static final int SEC_SIG = 0x2709;

    private static final int FIX_3D = 3;
    private static final int FIX_TIME_ONLY = 5;

    private final HealthWatch health;

    /** From the last NAV-STATUS, for NAV-POSLLH, which has none of its own. */
    private int fixType;

    UbxHealthParser(HealthWatch health) {
        this.health = health;
    }

    void parse(int type, ByteBuffer payload, long nowLocalNanos) {
        int length = payload.limit();
        if (type == NAV_STATUS && length >= 16) {
            fixType = payload.get(4);
            health.spoofing(spoofing(payload.get(7) >> 3), nowLocalNanos);
        } else if (type == NAV_PVT && length >= 84) {
            geodetic(payload, 24, 40, payload.get(20), nowLocalNanos);
        } else if (type == NAV_POSLLH && length >= 28) {
            geodetic(payload, 4, 20, fixType, nowLocalNanos);
        } else if (type == NAV_SOL && length >= 52) {
            earthCentred(payload, nowLocalNanos);
        } else if (type == MON_HW && length >= 60) {
            health.antenna(antenna(payload.get(20)), nowLocalNanos);
            health.jamming(jamming(payload.get(22) >> 2), nowLocalNanos);
            // A u-blox 6 lists eight more pins before it.
            health.interference(Byte.toUnsignedInt(payload.get(length == 68 ? 53 : 45)), nowLocalNanos);
        } else if (type == MON_RF && length >= 4) {
            radioBands(payload, nowLocalNanos);
        } else if (type == SEC_SIG && length >= 4) {
            signalSecurity(payload, nowLocalNanos);
        } else if (type == TIM_SVIN && length >= 28) {
            Survey survey = payload.get(25) != 0 ? Survey.RUNNING : payload.get(24) != 0 ? Survey.DONE : Survey.IDLE;
            health.survey(survey, Math.sqrt((double) unsignedInt(payload, 16)) / 1000);
        }
    }

    private void geodetic(ByteBuffer payload, int longitudeAt, int accuracyAt, int fix, long nowLocalNanos) {
        if (fix >= FIX_3D && fix <= FIX_TIME_ONLY) {
            health.position(
                    new Position(
                            payload.getInt(longitudeAt + 4) / 1e7,
                            payload.getInt(longitudeAt) / 1e7,
                            unsignedInt(payload, accuracyAt) / 1000.0,
                            fix == FIX_TIME_ONLY),
                    nowLocalNanos);
        }
    }

    private void earthCentred(ByteBuffer payload, long nowLocalNanos) {
        int fix = payload.get(10);
        if (fix >= FIX_3D && fix <= FIX_TIME_ONLY) {
            health.position(
                    Position.ofEarthCentred(
                            payload.getInt(12),
                            payload.getInt(16),
                            payload.getInt(20),
                            unsignedInt(payload, 24) / 100.0,
                            fix == FIX_TIME_ONLY),
                    nowLocalNanos);
        }
    }

    /** One block for each band. A few firmwares have blocks of 20 bytes, without the verdict on jamming. */
    private void radioBands(ByteBuffer payload, long nowLocalNanos) {
        int bands = Byte.toUnsignedInt(payload.get(1));
        boolean isCompact = payload.limit() == 4 + 20 * bands;
        int blockBytes = isCompact ? 20 : 24;
        for (int at = 4; at + blockBytes <= Math.min(payload.limit(), 4 + blockBytes * bands); at += blockBytes) {
            health.antenna(antenna(payload.get(at + (isCompact ? 1 : 2))), nowLocalNanos);
            health.jamming(isCompact ? Level.UNKNOWN : jamming(payload.get(at + 1)), nowLocalNanos);
            health.interference(Byte.toUnsignedInt(payload.get(at + (isCompact ? 3 : 16))), nowLocalNanos);
        }
    }

    /** Each verdict follows a bit that says whether its detector is on. */
    private void signalSecurity(ByteBuffer payload, long nowLocalNanos) {
        int version = payload.get(0);
        boolean isFirst = version == 1 && payload.limit() >= 12;
        if (isFirst || version == 2 || version == 3) {
            int jamming = payload.get(isFirst ? 4 : 1);
            int spoofing = isFirst ? payload.get(8) : payload.get(1) >> 3;
            health.jamming((jamming & 1) == 0 ? Level.UNKNOWN : jamming(jamming >> 1), nowLocalNanos);
            health.spoofing((spoofing & 1) == 0 ? Level.UNKNOWN : spoofing(spoofing >> 1), nowLocalNanos);
        }
    }

    /** 2 is one sign of spoofing, and 3 is several. */
    private static Level spoofing(int bits) {
        return switch (bits & 3) {
            case 0 -> Level.UNKNOWN;
            case 1 -> Level.OK;
            default -> Level.ALARM;
        };
    }

    private static Level jamming(int bits) {
        return switch (bits & 3) {
            case 0 -> Level.UNKNOWN;
            case 1 -> Level.OK;
            case 2 -> Level.WARNING;
            default -> Level.ALARM;
        };
    }

    private static Antenna antenna(int status) {
        return switch (status) {
            case 2 -> Antenna.OK;
            case 3 -> Antenna.SHORT;
            case 4 -> Antenna.OPEN;
            default -> Antenna.UNKNOWN;
        };
    }

    private static long unsignedInt(ByteBuffer payload, int at) {
        return Integer.toUnsignedLong(payload.getInt(at));
    }
}
