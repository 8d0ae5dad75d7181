package io.gnomon.core.sync;

import io.gnomon.core.Internal;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;

/** A change that the operator should hear of, told once. */
public sealed interface ClockEvent {

    record StateChanged(ClockState state, String reason) implements ClockEvent {}

    record SourceSelected(String name, int stratum) implements ClockEvent {}

    record FalsetickerFound(String name, double offsetSeconds) implements ClockEvent {}

    /** @param isFirst no client had yet been offered the time, so it does not count as a step */
    record Stepped(double seconds, boolean isFirst) implements ClockEvent {}

    record StepRefused(double seconds, double limitSeconds) implements ClockEvent {}

    record LeapScheduled(LeapSecond leap) implements ClockEvent {}

    record LeapCancelled(LeapSecond leap) implements ClockEvent {}

    /** The server has failed to announce the leap second. */
    @Internal
    record SmearSuspected(String name, LeapSecond leap) implements ClockEvent {}
}
