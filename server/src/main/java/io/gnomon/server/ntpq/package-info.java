/** Who may ask mode 6 queries and how often, and their answers. */
@NullMarked
package io.gnomon.server.ntpq;

import org.jspecify.annotations.NullMarked;
