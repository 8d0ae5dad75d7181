package io.gnomon.refclock.receiver;

import io.gnomon.core.Internal;
import java.util.OptionalDouble;

/**
 * What the operator wants done on a receiver's bad day.
 *
 * @param dropsOnAlarm {@code on-alarm = drop}
 * @param holdoverDrift {@code holdover-ppm}, in seconds a second; empty if the pulse ends with the fix
 */
@Internal
public record Precautions(boolean dropsOnAlarm, OptionalDouble holdoverDrift) {
    public static final Precautions NONE = new Precautions(false, OptionalDouble.empty());
}
