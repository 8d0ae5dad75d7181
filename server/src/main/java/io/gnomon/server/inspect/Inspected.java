package io.gnomon.server.inspect;

import io.gnomon.core.Internal;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.metrics.report.StatusReport;
import io.gnomon.server.monitor.MonitorSettings;

/** The server, as its inspection socket reads it. Any thread may call it. */
@Internal
public interface Inspected {
    Introduction introduction();

    MonitorSettings monitorSettings();

    StatusProvider status();

    StatusReport report();
}
