package io.gnomon.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.metrics.report.Json;
import io.gnomon.metrics.report.SourceReport;
import org.junit.jupiter.api.Test;

class ReceiverTextTest {
    private static final String RELEASED = """
            "condition":"locked","protocol":"UBX","satellites":[],"pulse_jitter_seconds":null,"serial_delay_seconds":null
            """;

    @Test
    void theLineOfAReceiverTellsItsBadNews() {
        assertThat(line(RELEASED + """
                ,"alarms":["spoofing","moved"],"health":{"jamming":"warning","survey":"running"},"holdover_seconds":5
                """)).endsWith("ALARM: spoofing and moved, interference, surveying, no fix for 5 s");
    }

    @Test
    void aServerThatKnowsNoAlarmsIsStillRead() {
        assertThat(line(RELEASED)).isEqualTo("locked, UBX, 0 satellites");
    }

    private static String line(String fields) {
        return ReportText.receiver(Json.GSON.fromJson("{" + fields + "}", SourceReport.Receiver.class));
    }
}
