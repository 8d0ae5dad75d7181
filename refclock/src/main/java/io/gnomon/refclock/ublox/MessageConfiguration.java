package io.gnomon.refclock.ublox;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Up to the u-blox 8, where each group of settings has a message. The rest of a group is written back as it was read. */
final class MessageConfiguration implements Configuration {
    private static final int CFG_MSG = 0x0601;
    private static final int CFG_TP5 = 0x0631;
    private static final int CFG_ITFM = 0x0639;
    private static final int CFG_TMODE2 = 0x063d;

    private static final int MONITOR_ENABLED = 1 << 31;
    private static final int TMODE2_BYTES = 28;
    private static final byte SURVEY_IN = 1;
    private static final byte FIXED = 2;
    private static final short GEODETIC = 1;

    private final UbxLink link;

    MessageConfiguration(UbxLink link) {
        this.link = link;
    }

    @Override
    public @Nullable Setting<Integer> rate(Output output, int port) throws IOException, SetupFailure {
        ByteBuffer rates = link.poll(UbxMessage.ofBytes(CFG_MSG, output.type() >> 8, output.type()), 8);
        return rates == null
                ? null
                : new Setting<>(
                        Byte.toUnsignedInt(rates.get(2 + port)),
                        rate -> new UbxMessage(CFG_MSG, rates.put(2 + port, rate.byteValue())));
    }

    @Override
    public @Nullable Setting<Boolean> jammingMonitor() throws IOException, SetupFailure {
        ByteBuffer monitor = link.poll(UbxMessage.ofBytes(CFG_ITFM), 8);
        if (monitor == null) {
            return null;
        }
        int others = monitor.getInt(0) & ~MONITOR_ENABLED;
        return new Setting<>(
                monitor.getInt(0) != others,
                isOn -> new UbxMessage(CFG_ITFM, monitor.putInt(0, others | (isOn ? MONITOR_ENABLED : 0))));
    }

    @Override
    public @Nullable Setting<TimeMode> timeMode() throws IOException, SetupFailure {
        ByteBuffer mode = link.poll(UbxMessage.ofBytes(CFG_TMODE2), TMODE2_BYTES);
        return mode == null ? null : new Setting<>(decode(mode), MessageConfiguration::encode);
    }

    @Override
    public @Nullable Setting<Integer> cableDelayNanos() throws IOException, SetupFailure {
        ByteBuffer firstPulse = link.poll(UbxMessage.ofBytes(CFG_TP5, 0), 32);
        return firstPulse == null
                ? null
                : new Setting<>(
                        (int) firstPulse.getShort(4),
                        nanos -> new UbxMessage(CFG_TP5, firstPulse.putShort(4, nanos.shortValue())));
    }

    private static TimeMode decode(ByteBuffer mode) {
        return switch (mode.get(0)) {
            case SURVEY_IN ->
                new TimeMode.SurveyIn(Integer.toUnsignedLong(mode.getInt(20)), Integer.toUnsignedLong(mode.getInt(24)));
            case FIXED ->
                (mode.getShort(2) & GEODETIC) == 0
                        ? TimeMode.Other.EARTH_CENTRED
                        : new TimeMode.Fixed(
                                mode.getInt(4),
                                mode.getInt(8),
                                mode.getInt(12),
                                Integer.toUnsignedLong(mode.getInt(16)));
            default -> TimeMode.Other.OFF;
        };
    }

    private static UbxMessage encode(TimeMode mode) {
        ByteBuffer payload = UbxMessage.allocate(TMODE2_BYTES);
        return new UbxMessage(
                CFG_TMODE2,
                switch (mode) {
                    case TimeMode.SurveyIn survey ->
                        payload.put(0, SURVEY_IN)
                                .putInt(20, (int) survey.seconds())
                                .putInt(24, (int) survey.accuracyMillimetres());
                    case TimeMode.Fixed fixed ->
                        payload.put(0, FIXED)
                                .putShort(2, GEODETIC)
                                .putInt(4, fixed.latitude())
                                .putInt(8, fixed.longitude())
                                .putInt(12, fixed.heightCentimetres())
                                .putInt(16, (int) fixed.accuracyMillimetres());
                    case TimeMode.Other other -> throw new IllegalArgumentException("cannot set the mode " + other);
                });
    }
}
