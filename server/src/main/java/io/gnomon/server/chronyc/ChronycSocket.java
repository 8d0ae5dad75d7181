package io.gnomon.server.chronyc;

import java.io.Closeable;
import java.io.IOException;

/** A bound socket at which chronyc asks. One thread answers, and it is closed only once that thread has ended. */
interface ChronycSocket extends Closeable {

    /** Waits for requests, and answers those that have come. */
    void answerNext() throws IOException, InterruptedException;

    /** Ends the wait of a thread that has been interrupted, where the interrupt alone does not. */
    default void wake() {}

    /** False once clients can no longer find it. */
    default boolean isReachable() {
        return true;
    }
}
