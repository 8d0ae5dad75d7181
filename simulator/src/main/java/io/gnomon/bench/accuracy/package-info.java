/** The command behind {@code bench/accuracy}. */
@NullMarked
package io.gnomon.bench.accuracy;

import org.jspecify.annotations.NullMarked;
