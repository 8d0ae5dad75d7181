/** Sets a u-blox receiver up for timing, for {@code gnomon gnss setup}. The only code that writes to a receiver. */
@NullMarked
package io.gnomon.refclock.ublox;

import org.jspecify.annotations.NullMarked;
