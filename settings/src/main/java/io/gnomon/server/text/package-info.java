/** Tables and figures as the command line prints them. */
@NullMarked
package io.gnomon.server.text;

import org.jspecify.annotations.NullMarked;
