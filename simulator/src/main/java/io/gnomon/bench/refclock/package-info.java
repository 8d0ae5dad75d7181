/** Reference clocks and their faults in virtual time, around the drivers' own logic. */
@NullMarked
package io.gnomon.bench.refclock;

import org.jspecify.annotations.NullMarked;
