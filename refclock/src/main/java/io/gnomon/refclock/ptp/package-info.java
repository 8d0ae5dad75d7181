/** Talks to linuxptp's ptp4l over its management socket, and holds a source back unless ptp4l's master is traceable. */
@NullMarked
package io.gnomon.refclock.ptp;

import org.jspecify.annotations.NullMarked;
