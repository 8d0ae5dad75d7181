/** Tells a ptp4l that serves this host's time how good that time is. */
@NullMarked
package io.gnomon.server.ptp;

import org.jspecify.annotations.NullMarked;
