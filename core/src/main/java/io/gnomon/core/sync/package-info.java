/**
 * The policy: it chooses where to steer the served clock, whom to ask, and when to withhold the time.
 *
 * <p>The error bound comes from {@code core.proof}, which this package can widen and never narrow. A mistake in the
 * selection or in a discipline therefore costs accuracy or liveness. {@code docs/development/proof.md} lists the few
 * duties that it has toward the claim.
 *
 * <p>Every offset here is continuous time minus local time, and every frequency is a correction: positive if the local
 * clock is slow. An interval around the true offset is <i>stated</i> by one source, <i>likely</i> or <i>certain</i> by
 * a {@code Vote}, or <i>proved</i> by the proof.
 */
@NullMarked
package io.gnomon.core.sync;

import org.jspecify.annotations.NullMarked;
