package io.gnomon.core.status;

import io.gnomon.core.Internal;

/** The recent past, which chronyc and ntpq ask about and {@link StatusProvider} does not tell. Any thread may call. */
@Internal
public interface HistoryProvider {

    SourceHistory source(String name);

    ClockUpdates updates();
}
