/**
 * What a receiver says of spoofing, jamming, its antenna and its position, and which of that is an alarm. Nothing here
 * reads a device or a clock.
 */
@NullMarked
package io.gnomon.refclock.health;

import org.jspecify.annotations.NullMarked;
