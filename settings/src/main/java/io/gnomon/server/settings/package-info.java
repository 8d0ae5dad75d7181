/** Reading settings and the other files that people write, with errors that say where, what and how to mend it. */
@NullMarked
package io.gnomon.server.settings;

import org.jspecify.annotations.NullMarked;
