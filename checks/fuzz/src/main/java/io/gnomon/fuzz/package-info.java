/**
 * Jazzer's targets. Each writes its seeds in {@code fuzzerInitialize}, and throws from {@code fuzzerTestOneInput} when
 * a property fails. One whose parser is package-private lives in that parser's package.
 */
@NullMarked
package io.gnomon.fuzz;

import org.jspecify.annotations.NullMarked;
