package io.gnomon.linux.device;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** An input pin of a {@code /dev/ptpN}, whose edges the card stamps with its own clock ("external timestamps"). */
@Internal
public final class PtpPin implements AutoCloseable {
    private static final long PTP_CLOCK_GETCAPS = 0x80503d01L;
    private static final long PTP_EXTTS_REQUEST = 0x40103d02L;
    private static final long PTP_EXTTS_REQUEST2 = 0x40103d0bL;
    private static final long PTP_PIN_GETFUNC = 0xc0603d06L;
    private static final long PTP_PIN_SETFUNC = 0x40603d07L;

    private static final int PTP_ENABLE_FEATURE = 1;
    private static final int PTP_RISING_EDGE = 2;
    private static final int PTP_FALLING_EDGE = 4;
    private static final int FUNCTION_INPUT = 1;
    private static final int EBUSY = 16;

    private static final int CAPS_CHANNELS = 8;
    private static final int CAPS_PINS = 20;
    private static final int PIN_INDEX = 64;
    private static final int PIN_FUNCTION = 68;
    private static final int PIN_CHANNEL = 72;
    private static final int REQUEST_FLAGS = 4;
    private static final int EVENT_BYTES = 32;
    private static final int EVENT_NANOS = 8;
    private static final int EVENT_CHANNEL = 16;
    private static final int EVENTS_PER_READ = 30;

    /** Enough to empty the kernel's queue of 128. */
    private static final int MOST_READS = 5;

    private final Descriptor descriptor;
    private final MemorySegment buffer = Arena.ofAuto().allocate(EVENTS_PER_READ * EVENT_BYTES, 8);
    private int channel = -1;

    private PtpPin(Descriptor descriptor) {
        this.descriptor = descriptor;
    }

    /** Recent kernels set up a pin only for those who may write. Older ones are content with reading. */
    public static PtpPin open(Path path) throws SystemCallException {
        try {
            return new PtpPin(Descriptor.open(path, Descriptor.READ_WRITE));
        } catch (SystemCallException _) {
            return new PtpPin(Descriptor.open(path, Descriptor.READ_ONLY));
        }
    }

    /** The same card's clock. It is closed with the pin. */
    public PtpClock clock() {
        return new PtpClock(descriptor);
    }

    /** How many pins can be named. A card whose inputs are wired for good has a channel for each, and no pins. */
    public int inputs() throws SystemCallException {
        descriptor.control(PTP_CLOCK_GETCAPS, buffer.fill((byte) 0), "PTP_CLOCK_GETCAPS");
        int channels = buffer.get(JAVA_INT, CAPS_CHANNELS);
        int pins = buffer.get(JAVA_INT, CAPS_PINS);
        return channels == 0 || pins == 0 ? channels : pins;
    }

    /**
     * Has the card stamp one edge of the pin, or both where it cannot tell them apart. A driver may also stamp both
     * without saying so.
     *
     * @return whether the driver said that it stamps both
     */
    public boolean enable(int pin, boolean isFallingEdge) throws SystemCallException {
        channel = route(pin);
        int edge = isFallingEdge ? PTP_FALLING_EDGE : PTP_RISING_EDGE;
        if (descriptor.tryControl(PTP_EXTTS_REQUEST2, request(PTP_ENABLE_FEATURE | edge))) {
            return false;
        }
        if (enableBothEdges()) {
            return true;
        }
        descriptor.control(PTP_EXTTS_REQUEST, request(PTP_ENABLE_FEATURE | edge), "PTP_EXTTS_REQUEST");
        return false;
    }

    /** Returns whether the driver accepted. After {@link #enable} it restores what a reset of the card has turned off. */
    public boolean enableBothEdges() {
        return descriptor.tryControl(
                PTP_EXTTS_REQUEST2, request(PTP_ENABLE_FEATURE | PTP_RISING_EDGE | PTP_FALLING_EDGE));
    }

    /** The Broadcom PHY of a Raspberry Pi CM4 accepts a request for the falling edge, and stamps the rising one. */
    public boolean ignoresFallingEdge(int pin) {
        return descriptor.tryControl(PTP_PIN_GETFUNC, describe(pin))
                && buffer.getString(0).equals("SYNC_OUT");
    }

    /** Passes on the stamps that are waiting, oldest first, in the card's nanoseconds. Does not wait. */
    public void readStamps(LongConsumer stamps) throws SystemCallException {
        // The kernel's read ignores O_NONBLOCK.
        for (int reads = 0; reads < MOST_READS && descriptor.awaitInput(0); reads++) {
            int count = descriptor.read(buffer);
            for (int at = 0; at + EVENT_BYTES <= count; at += EVENT_BYTES) {
                if (buffer.get(JAVA_INT, at + EVENT_CHANNEL) == channel) {
                    stamps.accept(TimeUnit.SECONDS.toNanos(buffer.get(JAVA_LONG, at))
                            + buffer.get(JAVA_INT, at + EVENT_NANOS));
                }
            }
        }
    }

    /** The pin stays on, since its setting is shared with every other reader, such as ts2phc. */
    @Override
    public void close() {
        descriptor.close();
    }

    /** Returns the pin's channel: the one that it has already, or else one that no other pin has. */
    private int route(int pin) throws SystemCallException {
        descriptor.control(PTP_CLOCK_GETCAPS, buffer.fill((byte) 0), "PTP_CLOCK_GETCAPS");
        int channels = buffer.get(JAVA_INT, CAPS_CHANNELS);
        int pins = buffer.get(JAVA_INT, CAPS_PINS);
        if (pins == 0) {
            return pin;
        }
        BitSet taken = new BitSet();
        for (int other = 0; other < pins; other++) {
            descriptor.control(PTP_PIN_GETFUNC, describe(other), "PTP_PIN_GETFUNC");
            if (buffer.get(JAVA_INT, PIN_FUNCTION) == FUNCTION_INPUT) {
                if (other == pin) {
                    return buffer.get(JAVA_INT, PIN_CHANNEL);
                }
                taken.set(buffer.get(JAVA_INT, PIN_CHANNEL));
            }
        }
        int chosen = taken.nextClearBit(0);
        if (chosen >= channels) {
            // The kernel would turn another pin off to make room.
            throw new SystemCallException("find a free channel for pin " + pin, EBUSY);
        }
        describe(pin).set(JAVA_INT, PIN_FUNCTION, FUNCTION_INPUT);
        buffer.set(JAVA_INT, PIN_CHANNEL, chosen);
        descriptor.control(PTP_PIN_SETFUNC, buffer, "PTP_PIN_SETFUNC");
        return chosen;
    }

    private MemorySegment describe(int pin) {
        buffer.fill((byte) 0).set(JAVA_INT, PIN_INDEX, pin);
        return buffer;
    }

    private MemorySegment request(int flags) {
        buffer.fill((byte) 0).set(JAVA_INT, 0, channel);
        buffer.set(JAVA_INT, REQUEST_FLAGS, flags);
        return buffer;
    }
}
