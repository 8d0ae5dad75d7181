/**
 * chrony's monitoring protocol, version 6, read-only: the server's status in the terms of chronyc and of the monitoring
 * built on it. Most of chrony's offsets are the local clock minus the source, which is the opposite of gnomon's sign.
 */
@NullMarked
package io.gnomon.core.chronyc;

import org.jspecify.annotations.NullMarked;
