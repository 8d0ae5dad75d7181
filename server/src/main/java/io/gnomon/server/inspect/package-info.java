/** Finds the gnomon processes on this host, and reads their reports, with no help from their settings. */
@NullMarked
package io.gnomon.server.inspect;

import org.jspecify.annotations.NullMarked;
