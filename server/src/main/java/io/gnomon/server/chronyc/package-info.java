/** The sockets at which chronyc is answered, and the history that its reports need. */
@NullMarked
package io.gnomon.server.chronyc;

import org.jspecify.annotations.NullMarked;
