package io.gnomon.refclock.serial;

import io.gnomon.core.Internal;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** Tries one baud rate after another for as long as the bytes make no message. Silence says nothing about the rate. */
public final class BaudSearch {
    /** The most common first. */
    private static final List<Integer> RATES =
            List.of(9600, 115_200, 38_400, 4800, 57_600, 19_200, 230_400, 460_800, 921_600);

    /** Too slow for a receiver of today, so tried only when asked for. */
    private static final List<Integer> SLOW_RATES = List.of(1200, 2400);

    /** A whole second's output, wherever in it the listening began. */
    private static final long TRIAL_NANOS = 1_200_000_000L;

    /** A rate that has worked is given up less readily. */
    private static final long PATIENCE_NANOS = 4_000_000_000L;

    private final List<Integer> rates;
    private int index;
    private boolean isFound;
    private int failures;
    private OptionalLong noiseSinceNanos = OptionalLong.empty();
    private long lastNoiseNanos;

    /** @param fixedBaud the only rate to try; 0 for all */
    public BaudSearch(int fixedBaud) {
        rates = fixedBaud == 0 ? RATES : List.of(fixedBaud);
    }

    /** Reads a rate that the operator gives. */
    public static int parse(String text) {
        List<String> known = Stream.concat(SLOW_RATES.stream(), RATES.stream())
                .sorted()
                .map(String::valueOf)
                .toList();
        if (!known.contains(text)) {
            throw new IllegalArgumentException("must be one of " + String.join(", ", known) + ", not \"" + text + "\"");
        }
        return Integer.parseInt(text);
    }

    /** All that it tries, in order. */
    @Internal
    public List<Integer> rates() {
        return rates;
    }

    /** For a port that has been opened again. The rate that was last tried stays first in line. */
    public void restart() {
        isFound = false;
        failures = 0;
        noiseSinceNanos = OptionalLong.empty();
    }

    public void heard(boolean isMessage, long nowLocalNanos) {
        if (isMessage) {
            restart();
            isFound = true;
            return;
        }
        if (noiseSinceNanos.isEmpty() || nowLocalNanos - lastNoiseNanos > PATIENCE_NANOS) {
            noiseSinceNanos = OptionalLong.of(nowLocalNanos);
        }
        lastNoiseNanos = nowLocalNanos;
    }

    /** Returns whether the rate has had its chance, in which case {@link #baud} is now the next. */
    public boolean moveOn(long nowLocalNanos) {
        if (noiseSinceNanos.isEmpty()) {
            return false;
        }
        long sinceNanos = noiseSinceNanos.getAsLong();
        if (isFound ? lastNoiseNanos - sinceNanos < PATIENCE_NANOS : nowLocalNanos - sinceNanos < TRIAL_NANOS) {
            return false;
        }
        isFound = false;
        failures = Math.min(failures + 1, rates.size());
        index = (index + 1) % rates.size();
        noiseSinceNanos = OptionalLong.empty();
        return true;
    }

    public int baud() {
        return rates.get(index);
    }

    public boolean isFound() {
        return isFound;
    }

    public boolean hasTriedAll() {
        return failures == rates.size();
    }
}
