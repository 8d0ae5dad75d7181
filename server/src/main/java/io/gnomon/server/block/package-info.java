/** The networks that {@code gnomon block} denies for a while, and the rule that applies to one client. */
@NullMarked
package io.gnomon.server.block;

import org.jspecify.annotations.NullMarked;
