package io.gnomon.refclock.ublox;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** From the u-blox 9 on, where each setting has a key, and CFG-VALGET and CFG-VALSET carry them all. */
final class KeyConfiguration implements Configuration {
    private static final int CFG_VALSET = 0x068a;
    private static final int CFG_VALGET = 0x068b;
    private static final int HEADER_BYTES = 4;
    private static final byte RAM_LAYER = 1;

    private static final int ITFM_ENABLE = 0x1041000d;
    private static final int TP_ANT_CABLEDELAY = 0x30050001;
    private static final int TMODE_MODE = 0x20030001;
    private static final int TMODE_POS_TYPE = 0x20030002;
    private static final int TMODE_LAT = 0x40030009;
    private static final int TMODE_LON = 0x4003000a;
    private static final int TMODE_HEIGHT = 0x4003000b;
    private static final int TMODE_FIXED_POS_ACC = 0x4003000f;
    private static final int TMODE_SVIN_MIN_DUR = 0x40030010;
    private static final int TMODE_SVIN_ACC_LIMIT = 0x40030011;

    private static final int SURVEY_IN = 1;
    private static final int FIXED = 2;
    private static final int GEODETIC = 1;
    private static final int UNITS_PER_MILLIMETRE = 10;

    private record Item(int key, long value) {}

    private final UbxLink link;

    KeyConfiguration(UbxLink link) {
        this.link = link;
    }

    @Override
    public @Nullable Setting<Integer> rate(Output output, int port) throws IOException, SetupFailure {
        return number(output.key(port));
    }

    @Override
    public @Nullable Setting<Boolean> jammingMonitor() throws IOException, SetupFailure {
        Integer value = get(ITFM_ENABLE);
        return value == null ? null : new Setting<>(value != 0, isOn -> set(new Item(ITFM_ENABLE, isOn ? 1 : 0)));
    }

    @Override
    public @Nullable Setting<TimeMode> timeMode() throws IOException, SetupFailure {
        Integer mode = get(TMODE_MODE);
        return mode == null ? null : new Setting<>(read(mode), KeyConfiguration::encode);
    }

    @Override
    public @Nullable Setting<Integer> cableDelayNanos() throws IOException, SetupFailure {
        return number(TP_ANT_CABLEDELAY);
    }

    private TimeMode read(int mode) throws IOException, SetupFailure {
        return switch (mode) {
            case SURVEY_IN ->
                new TimeMode.SurveyIn(
                        Integer.toUnsignedLong(require(TMODE_SVIN_MIN_DUR)), millimetres(TMODE_SVIN_ACC_LIMIT));
            case FIXED ->
                require(TMODE_POS_TYPE) != GEODETIC
                        ? TimeMode.Other.EARTH_CENTRED
                        : new TimeMode.Fixed(
                                require(TMODE_LAT),
                                require(TMODE_LON),
                                require(TMODE_HEIGHT),
                                millimetres(TMODE_FIXED_POS_ACC));
            default -> TimeMode.Other.OFF;
        };
    }

    private static UbxMessage encode(TimeMode mode) {
        return switch (mode) {
            case TimeMode.SurveyIn survey ->
                set(
                        new Item(TMODE_SVIN_MIN_DUR, survey.seconds()),
                        new Item(TMODE_SVIN_ACC_LIMIT, survey.accuracyMillimetres() * UNITS_PER_MILLIMETRE),
                        new Item(TMODE_MODE, SURVEY_IN));
            case TimeMode.Fixed fixed ->
                set(
                        new Item(TMODE_POS_TYPE, GEODETIC),
                        new Item(TMODE_LAT, fixed.latitude()),
                        new Item(TMODE_LON, fixed.longitude()),
                        new Item(TMODE_HEIGHT, fixed.heightCentimetres()),
                        new Item(TMODE_FIXED_POS_ACC, fixed.accuracyMillimetres() * UNITS_PER_MILLIMETRE),
                        new Item(TMODE_MODE, FIXED));
            case TimeMode.Other other -> throw new IllegalArgumentException("cannot set the mode " + other);
        };
    }

    private @Nullable Setting<Integer> number(int key) throws IOException, SetupFailure {
        Integer value = get(key);
        return value == null ? null : new Setting<>(value, wanted -> set(new Item(key, wanted)));
    }

    private long millimetres(int key) throws IOException, SetupFailure {
        return Integer.toUnsignedLong(require(key)) / UNITS_PER_MILLIMETRE;
    }

    private int require(int key) throws IOException, SetupFailure {
        Integer value = get(key);
        if (value == null) {
            throw new SetupFailure("the receiver does not give its setting 0x" + Integer.toHexString(key)
                    + ", so its time mode is unknown; set that with the maker's own program");
        }
        return value;
    }

    /** One key at a time, since a receiver refuses a whole request for one key that it lacks. */
    private @Nullable Integer get(int key) throws IOException, SetupFailure {
        int valueAt = HEADER_BYTES + Integer.BYTES;
        ByteBuffer request = UbxMessage.allocate(valueAt).putInt(HEADER_BYTES, key);
        ByteBuffer answer = link.poll(new UbxMessage(CFG_VALGET, request), valueAt + valueBytes(key));
        if (answer == null || answer.getInt(HEADER_BYTES) != key) {
            return null;
        }
        return switch (valueBytes(key)) {
            case 1 -> Byte.toUnsignedInt(answer.get(valueAt));
            case 2 -> (int) answer.getShort(valueAt);
            default -> answer.getInt(valueAt);
        };
    }

    private static UbxMessage set(Item... items) {
        int itemBytes = Arrays.stream(items)
                .mapToInt(item -> Integer.BYTES + valueBytes(item.key()))
                .sum();
        ByteBuffer payload =
                UbxMessage.allocate(HEADER_BYTES + itemBytes).put(1, RAM_LAYER).position(HEADER_BYTES);
        for (Item item : items) {
            payload.putInt(item.key());
            for (int i = 0; i < valueBytes(item.key()); i++) {
                payload.put((byte) (item.value() >> (Byte.SIZE * i)));
            }
        }
        return new UbxMessage(CFG_VALSET, payload);
    }

    /** A key's top digit gives the size of its value: 1 is a flag, in one byte; 2, 3 and 4 are 1, 2 and 4 bytes. */
    private static int valueBytes(int key) {
        return 1 << Math.max(0, (key >> 28) - 2);
    }
}
