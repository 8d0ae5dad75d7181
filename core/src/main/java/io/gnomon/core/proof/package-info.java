/**
 * Where UTC is proved to be, and the only maker of a checked snapshot. Everything here is immutable.
 *
 * <p>An offset is continuous time minus local time. <b>The invariant:</b> {@link io.gnomon.core.proof.Proof#at} holds
 * the true offset, and {@link io.gnomon.core.proof.Proof#rate} the local clock's true rate, as long as:
 *
 * <ol>
 *   <li>in each vote, more than half of the voters' evidence is honest, that is, holds the true offset;
 *   <li>every trusted source is honest, and so are more than half of the voters below this server's stratum, leaving
 *       out any that the majority of those heard contradicts;
 *   <li>the counter's rate is within 10% of nominal, and varies by no more than the stability;
 *   <li>the true offset never jumps, except by a doubt that the proof is told of.
 * </ol>
 *
 * <p>It goes by induction over the votes. A true rate carries honest evidence forward, so a {@code Majority} holds the
 * true offset. Two of those give a true rate, in {@code RateWindow}. Nothing else ever narrows either. The caller may
 * skip a vote, widen the result or raise a doubt at will, and needs no reason. {@code docs/development/proof.md} has the
 * argument in full.
 */
@NullMarked
package io.gnomon.core.proof;

import org.jspecify.annotations.NullMarked;
