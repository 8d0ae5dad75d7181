package io.gnomon.refclock.gnss;

import io.gnomon.core.Internal;
import io.gnomon.refclock.health.HealthWatch;
import java.io.IOException;
import java.io.InputStream;
import java.time.LocalDate;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** A streaming decoder for one receiver. It takes any bytes, cut anywhere, in bounded memory, and never throws. */
public final class GnssDecoder {
    private final Sky sky = new Sky();
    private final EpochAssembler assembler;
    private final NmeaFramer nmeaFramer;
    private final UbxFramer ubxFramer;
    private long sentences;
    private long frames;

    public GnssDecoder(Consumer<Epoch> epochs) {
        this(epochs, new HealthWatch());
    }

    @Internal
    public GnssDecoder(Consumer<Epoch> epochs, HealthWatch health) {
        UbxNotices notices = new UbxNotices();
        assembler = new EpochAssembler(epochs, notices, sky);
        NmeaParser nmea = new NmeaParser(assembler, sky, health);
        UbxParser ubx = new UbxParser(assembler, notices, sky);
        UbxHealthParser ubxHealth = new UbxHealthParser(health);
        nmeaFramer = new NmeaFramer((sentence, arrival) -> {
            sentences++;
            nmea.parse(sentence, arrival);
        });
        ubxFramer = new UbxFramer((type, payload, arrival) -> {
            frames++;
            ubx.parse(type, payload, arrival);
            ubxHealth.parse(type, payload, arrival.firstByteNanos());
        });
    }

    /** Reads a capture to its end, and passes on each distinct valid second in the form of {@link UtcTime}. */
    public static GnssDecoder decodeSeconds(InputStream capture, Consumer<String> seconds) throws IOException {
        // One bit a second, so that a capture of any length fits.
        Map<LocalDate, BitSet> seen = new HashMap<>();
        GnssDecoder decoder = new GnssDecoder(epoch -> {
            UtcTime time = epoch.time();
            if (time != null) {
                BitSet day = seen.computeIfAbsent(time.date(), _ -> new BitSet());
                int second = (int) (time.nanosOfDay() / UtcTime.SECOND_NANOS);
                if (!day.get(second)) {
                    day.set(second);
                    seconds.accept(time.wholeSecondText());
                }
            }
        });
        byte[] bytes = new byte[8192];
        for (int count = capture.read(bytes); count >= 0; count = capture.read(bytes)) {
            decoder.accept(bytes, count, Arrival.UNKNOWN);
        }
        decoder.flush();
        return decoder;
    }

    public void accept(byte[] bytes, int count, Arrival arrival) {
        for (int i = 0; i < count; i++) {
            nmeaFramer.accept(bytes[i], arrival);
            ubxFramer.accept(bytes[i], arrival);
        }
    }

    /** Reports the epoch in progress, which otherwise waits for the next to begin. */
    public void flush() {
        assembler.flush();
    }

    /** Messages of any type whose checksum held. */
    public long messages() {
        return sentences + frames;
    }

    /** Sentences that were ignored for having no checksum at all. */
    public long uncheckedSentences() {
        return nmeaFramer.uncheckedSentences();
    }

    /** {@code NMEA}, {@code UBX}, {@code NMEA+UBX}, or empty. */
    public String protocol() {
        if (sentences == 0) {
            return frames == 0 ? "" : "UBX";
        }
        return frames == 0 ? "NMEA" : "NMEA+UBX";
    }

    public Sky sky() {
        return sky;
    }
}
