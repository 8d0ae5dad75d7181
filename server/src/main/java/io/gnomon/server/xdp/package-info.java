/** Keeps the XDP program of {@code server/src/main/bpf} on the interfaces of {@code xdp}, with the time and the rules. */
@NullMarked
package io.gnomon.server.xdp;

import org.jspecify.annotations.NullMarked;
