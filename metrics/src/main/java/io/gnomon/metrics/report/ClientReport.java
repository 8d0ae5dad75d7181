package io.gnomon.metrics.report;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClientDetail;
import org.jspecify.annotations.Nullable;

/**
 * The document at {@code /client}.
 *
 * @param withheld why {@code client} is null, and how to see it; null when it is shown
 */
@Internal
public record ClientReport(
        int format, @Nullable String withheld, @Nullable ClientDetail client) {}
