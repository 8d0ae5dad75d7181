package io.gnomon.refclock.ublox;

import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A receiver's settings, in the messages of its generation. Each method only reads, and gives null for one it lacks. */
interface Configuration {

    /** A setting's present value, and the command that would give it another. */
    record Setting<T>(T value, Function<T, UbxMessage> command) {}

    /** The message is sent on this port once in so many epochs; 0 is never. */
    @Nullable
    Setting<Integer> rate(Output output, int port) throws IOException, SetupFailure;

    @Nullable
    Setting<Boolean> jammingMonitor() throws IOException, SetupFailure;

    @Nullable
    Setting<TimeMode> timeMode() throws IOException, SetupFailure;

    @Nullable
    Setting<Integer> cableDelayNanos() throws IOException, SetupFailure;
}
