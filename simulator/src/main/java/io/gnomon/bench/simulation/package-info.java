/** Runs the shipped associations and timekeeper against simulated servers, through real packets, in virtual time. */
@NullMarked
package io.gnomon.bench.simulation;

import org.jspecify.annotations.NullMarked;
