/**
 * A simulator of the whole control plane. From one seed it draws a world and a history of incidents, runs the shipped
 * timekeeper, sources, drivers and steering through them in virtual time, and checks safety, use and manners at
 * every second. {@code docs/development/simulator.md} says what is drawn and what is checked.
 */
@NullMarked
package io.gnomon.bench.history;

import org.jspecify.annotations.NullMarked;
