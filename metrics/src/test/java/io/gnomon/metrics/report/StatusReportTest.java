package io.gnomon.metrics.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.metrics.FakeStatus;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class StatusReportTest {
    private final FakeStatus status = new FakeStatus();

    @Test
    void theIntervalIsTheBoundRoundedOutwards() {
        StatusReport report = report();

        // 2^-17 s + 15 us is 22,629.4 ns.
        assertThat(report.time()).isEqualTo("2026-03-01T12:00:00Z");
        assertThat(report.earliest()).isEqualTo("2026-03-01T11:59:59.999977370Z");
        assertThat(report.latest()).isEqualTo("2026-03-01T12:00:00.000022630Z");
    }

    @ParameterizedTest
    @EnumSource(names = {"STARTING", "UNSYNCHRONISED"})
    void promisesNoIntervalWithoutTheTime(ClockState state) {
        status.state = state;

        assertThat(Json.GSON.toJson(report())).contains("\"ready\":false", "\"earliest\":null,\"latest\":null");
    }

    @Test
    void localTimeIsReadyButHasNoBound() {
        status.state = ClockState.LOCAL;

        assertThat(Json.GSON.toJson(report()))
                .contains(
                        "\"ready\":true,\"state\":\"local\"",
                        "\"earliest\":null,\"latest\":null,\"error_bound_seconds\":null");
    }

    @ParameterizedTest
    @CsvSource({"HOLDOVER, 23e-6, true", "HOLDOVER, 22e-6, false", "SYNCHRONISED, 22e-6, false", "LOCAL, 1, false"})
    void onlyCheckedTimeWithinMaxBoundIsReady(ClockState state, double maxBoundSeconds, boolean isReady) {
        status.state = state;
        status.readiness = new Readiness(false, false, maxBoundSeconds, 0);

        assertThat(report().ready()).isEqualTo(isReady);
        assertThat(report().reason().contains("ready.max-bound")).isEqualTo(!isReady);
    }

    @Test
    void anUnknownFigureIsNullAndReadsBack() {
        status.frequency = Double.NaN;
        status.sources = List.of(FakeStatus.receiver("gps0", ReceiverStatus.Condition.NO_BYTES, "silent"));

        String json = Json.GSON.toJson(report());

        assertThat(json)
                .contains("\"frequency_ppm\":null", "\"pulse_jitter_seconds\":null")
                .doesNotContain("NaN");
        assertThat(Json.GSON.fromJson(json, StatusReport.class)).isEqualTo(report());
    }

    private StatusReport report() {
        return StatusReport.of(status, new History(), new StatusReport.Server("1.2.3", 5));
    }
}
