package io.gnomon.core.chronyc;

import io.gnomon.core.Units;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** The body of a reply, written field by field in the protocol's types, with the number that names its form. */
final class ReplyBody {
    private static final int EMPTY_FORM = 1;
    private static final int LONGEST_BODY = 256;

    private static final int COEFFICIENT_BITS = 25;
    private static final int LARGEST_COEFFICIENT = (1 << (COEFFICIENT_BITS - 1)) - 1;
    private static final int LARGEST_EXPONENT = 63;

    /** Under a picosecond. collectd 5.12 reads the exponents of smaller numbers as positive. */
    private static final double SMALLEST_REAL = 0x1p-40;

    enum Status {
        SUCCESS(0),
        NOT_AUTHORISED(2),
        INVALID_COMMAND(3),
        NO_SUCH_SOURCE(4),
        NOT_ENABLED(6),
        NO_RTC(13),
        BAD_VERSION(18),
        BAD_LENGTH(19);

        private final int code;

        Status(int code) {
            this.code = code;
        }

        int code() {
            return code;
        }
    }

    private final int form;
    private final Status status;
    private final ByteBuffer body = ByteBuffer.allocate(LONGEST_BODY);

    private ReplyBody(int form, Status status) {
        this.form = form;
        this.status = status;
    }

    static ReplyBody inForm(int form) {
        return new ReplyBody(form, Status.SUCCESS);
    }

    static ReplyBody refusal(Status status) {
        return new ReplyBody(EMPTY_FORM, status);
    }

    ReplyBody int8(int value) {
        body.put((byte) value);
        return this;
    }

    ReplyBody int16(int value) {
        body.putShort((short) value);
        return this;
    }

    /** A count that has outgrown 32 bits wraps, as chrony's does. */
    ReplyBody int32(long value) {
        body.putInt((int) value);
        return this;
    }

    ReplyBody int64(long value) {
        body.putLong(value);
        return this;
    }

    /** A 7-bit exponent e and a 25-bit coefficient c, both signed, for c * 2^(e - 25). What is not known becomes 0. */
    ReplyBody real(double value) {
        if (Double.isNaN(value) || Math.abs(value) < SMALLEST_REAL) {
            return int32(0);
        }
        int exponent = Math.min(Math.getExponent(value) + 2, LARGEST_EXPONENT);
        int coefficient = Math.clamp(
                Math.round(Math.scalb(value, COEFFICIENT_BITS - exponent)), -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        body.putInt(exponent << COEFFICIENT_BITS | (coefficient & ((1 << COEFFICIENT_BITS) - 1)));
        return this;
    }

    ReplyBody time(long unixNanos) {
        return int64(Math.floorDiv(unixNanos, Units.NANOS_PER_SECOND))
                .int32(Math.floorMod(unixNanos, Units.NANOS_PER_SECOND));
    }

    ReplyBody address(Address address) {
        return int64(address.high())
                .int64(address.low())
                .int16(address.family())
                .int16(0);
    }

    /** The whole body. chronyc takes only visible ASCII, and wants a zero at the end. */
    ReplyBody name(String name) {
        byte[] text = name.replaceAll("[^!-~]", "?").getBytes(StandardCharsets.US_ASCII);
        body.put(Arrays.copyOf(text, LONGEST_BODY - 1));
        return int8(0);
    }

    /** Fields that a later chrony may use. All ones tell a client that they hold nothing. */
    ReplyBody reserved(int length) {
        for (int i = 0; i < length; i++) {
            body.put((byte) -1);
        }
        return this;
    }

    int form() {
        return form;
    }

    Status status() {
        return status;
    }

    int length() {
        return body.position();
    }

    byte[] body() {
        return Arrays.copyOf(body.array(), length());
    }
}
