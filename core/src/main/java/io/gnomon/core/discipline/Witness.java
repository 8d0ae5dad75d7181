package io.gnomon.core.discipline;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;

/** A source as a discipline sees it. Compared by identity. */
public interface Witness {

    SourceRole role();

    SourceOptions options();

    int stratum();

    /** Where its recent samples put true time at the instant of the current update. */
    Interval interval();
}
