package io.gnomon.core.status;

import io.gnomon.core.Internal;
import org.jspecify.annotations.Nullable;

/**
 * How one address is treated.
 *
 * @param access the rule that admits or denies it, in words
 * @param rateLimit the limits that apply to it, in words
 * @param client null if it is not among the heavy ones, and so for {@code network}
 */
@Internal
public record ClientDetail(
        String address,
        String access,
        String rateLimit,
        @Nullable ClientStatus client,
        @Nullable ClientStatus network) {}
