package io.gnomon.server.listen;

import io.gnomon.core.Internal;
import java.util.function.Consumer;

/**
 * A copy of a mode 6 query that a {@link io.gnomon.core.serve.ControlGate} admitted.
 *
 * @param reply sends one datagram back from the address that was asked, and ignores errors; for any thread but a worker
 */
@Internal
@SuppressWarnings("ArrayRecordComponent") // A message on its way, which nobody compares.
public record ControlQuery(byte[] request, Consumer<byte[]> reply) {}
