/** Reads lines in the syntax that chrony and ntpd share. The import and {@code source-dirs} both build on it. */
@NullMarked
package io.gnomon.server.directive;

import org.jspecify.annotations.NullMarked;
