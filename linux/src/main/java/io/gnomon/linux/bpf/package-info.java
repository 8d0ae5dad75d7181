/** As much of the {@code bpf} system call as one XDP program needs: its maps, its loading, and its link to an interface. */
@NullMarked
package io.gnomon.linux.bpf;

import org.jspecify.annotations.NullMarked;
