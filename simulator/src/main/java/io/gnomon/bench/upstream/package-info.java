/** Connects the shipped logic of the sources on the network to a simulated host. */
@NullMarked
package io.gnomon.bench.upstream;

import org.jspecify.annotations.NullMarked;
