/** The one way in which anything beside the time service fails: on another thread, with a warning, and not for good. */
@NullMarked
package io.gnomon.server.parts;

import org.jspecify.annotations.NullMarked;
