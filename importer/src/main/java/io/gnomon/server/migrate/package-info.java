/**
 * Translates chrony's and ntpd's configurations. Whatever is not carried over exactly is named, and no one is served
 * whom the original might have refused.
 */
@NullMarked
package io.gnomon.server.migrate;

import org.jspecify.annotations.NullMarked;
