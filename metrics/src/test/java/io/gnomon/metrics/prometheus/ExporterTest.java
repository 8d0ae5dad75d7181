package io.gnomon.metrics.prometheus;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.metrics.FakeStatus;
import io.gnomon.metrics.report.Json;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExporterTest {
    private final FakeStatus status = new FakeStatus();
    private final Exporter exporter = new Exporter(status, "1.2.3");

    @Test
    void showsTheProvidersFiguresInBaseUnits() {
        status.count(Outcome.SERVED, 123_456_789_012L);
        status.count(Outcome.RATE_LIMITED, 7);
        status.kernelDrops = 11;

        assertThat(scrape())
                .containsEntry("gnomon_requests_total{outcome=\"served\"}", 123_456_789_012.0)
                .containsEntry("gnomon_requests_total{outcome=\"rate_limited\"}", 7.0)
                .containsEntry("gnomon_requests_total{outcome=\"malformed\"}", 0.0)
                .containsEntry("gnomon_requests_by_version_total{version=\"3\"}", 30.0)
                .containsEntry("gnomon_requests_by_family_total{family=\"ipv6\"}", 9.0)
                .containsEntry("gnomon_requests_by_authentication_total{authentication=\"nts\"}", 8.0)
                .containsEntry("gnomon_kernel_drops_total", 11.0)
                .containsEntry("gnomon_send_errors_total", 4.0)
                .containsEntry("gnomon_clock_error_bound_seconds", 0x1p-17 + 15e-6)
                .containsEntry("gnomon_clock_host_offset_seconds", 0.0025)
                .containsEntry("gnomon_clock_frequency_ratio", 12.4e-6)
                .containsEntry("gnomon_leap_file_expiry_timestamp_seconds", (double)
                        FakeStatus.LEAP_FILE_EXPIRY.getEpochSecond())
                .containsEntry("gnomon_source_reach_ratio{source=\"ntp2.example.org\"}", 0.875)
                .containsEntry("gnomon_source_poll_interval_seconds{source=\"ntp2.example.org\"}", 64.0)
                .containsEntry("gnomon_source_verdict{source=\"ntp3.example.org\",verdict=\"falseticker\"}", 1.0)
                .containsEntry("gnomon_source_selected{source=\"gps0\"}", 1.0)
                .containsEntry("gnomon_receiver_serial_delay_seconds{source=\"gps0\"}", 0.042)
                .containsEntry("gnomon_nts_ke_sessions_total{result=\"granted\"}", 40.0);
    }

    @Test
    void anAbsentListenerAndAWarningShowUntilTheyEnd() {
        status.listeners = FakeStatus.withEverything().listeners;
        status.warnings = FakeStatus.withEverything().warnings;
        assertThat(scrape())
                .containsEntry("gnomon_listener_up{address=\"0.0.0.0:123\",interface=\"\"}", 1.0)
                .containsEntry("gnomon_listener_up{address=\"192.0.2.9:123\",interface=\"mgmt\"}", 0.0)
                .containsEntry("gnomon_warning{setting=\"audit.dir\"}", 1.0);

        status.warnings = List.of();
        assertThat(scrape().keySet()).noneMatch(name -> name.startsWith("gnomon_warning"));
    }

    @Test
    void aCardsStampsAreCountedByDirectionAndKind() {
        status.cards = FakeStatus.withEverything().cards;

        assertThat(scrape())
                .containsEntry(
                        "gnomon_timestamps_total{direction=\"receive\",interface=\"eth0\",kind=\"hardware\"}", 990.0)
                .containsEntry(
                        "gnomon_timestamps_total{direction=\"transmit\",interface=\"eth0\",kind=\"kernel\"}", 40.0)
                .containsEntry("gnomon_implausible_timestamps_total{interface=\"eth0\"}", 3.0)
                .containsEntry("gnomon_hardware_timestamps_ok{interface=\"eth0\"}", 0.0);
    }

    @Test
    void theHistogramIsCumulative() {
        assertThat(scrape())
                .containsEntry("gnomon_reply_latency_seconds_bucket{le=\"0.001\"}", 70.0)
                .containsEntry("gnomon_reply_latency_seconds_bucket{le=\"+Inf\"}", 73.0)
                .containsEntry("gnomon_reply_latency_seconds_count", 73.0)
                .containsEntry("gnomon_reply_latency_seconds_sum", 0.25);
    }

    @ParameterizedTest
    @CsvSource({"STARTING, 0, 0", "SYNCHRONISED, 1, 1", "HOLDOVER, 1, 1", "UNSYNCHRONISED, 0, 0", "LOCAL, 1, 0"})
    void followsTheState(ClockState state, double ready, double checked) {
        scrape();
        status.state = state;

        Map<String, Double> series = scrape();

        assertThat(series).containsEntry("gnomon_ready", ready).containsEntry("gnomon_clock_checked", checked);
        assertThat(series.get("gnomon_clock_error_bound_seconds").isNaN()).isEqualTo(state == ClockState.LOCAL);
        assertThat(series.keySet().stream()
                        .filter(name -> name.startsWith("gnomon_clock_state") && series.get(name) == 1))
                .containsExactly("gnomon_clock_state{state=\"" + Json.word(state) + "\"}");
    }

    @Test
    void aFlappingSourceKeepsItsSeries() {
        status.sources = List.of(FakeStatus.server("a", Verdict.SELECTED, 0xff, 0.001, null));
        Set<String> before = scrape().keySet();
        SourceStatus lost = FakeStatus.server("a", Verdict.UNREACHABLE, 0, 0, "no reply");
        status.sources = List.of(
                new SourceStatus("a", "server", null, lost.authentication(), 0, 10, "no reply", lost.estimate(), null));

        Map<String, Double> after = scrape();

        assertThat(after.keySet()).isEqualTo(before);
        assertThat(after.get("gnomon_source_offset_seconds{source=\"a\"}")).isNaN();
    }

    @Test
    void whatAReloadRemovesGoesAndCanComeBack() {
        Set<String> all = scrape().keySet();
        List<SourceStatus> sources = status.sources;
        NtsStatus nts = status.nts;

        status.sources = List.of();
        status.nts = NtsStatus.OFF;
        assertThat(scrape().keySet()).noneMatch(name -> name.matches("gnomon_(source|receiver|nts)_.*"));

        status.sources = sources;
        status.nts = nts;
        assertThat(scrape().keySet()).isEqualTo(all);
    }

    @Test
    void everyNameIsOursAndNoneNamesAClient() {
        assertThat(scrape().keySet())
                .allMatch(name -> name.startsWith("gnomon_"))
                .noneMatch(name -> name.contains("198.51.100.7"));
    }

    @Test
    void aScrapeReadsTheCountersOnce() {
        int before = status.trafficReads.get();
        scrape();
        assertThat(status.trafficReads).hasValue(before + 1);
    }

    private Map<String, Double> scrape() {
        return new String(exporter.scrape(), StandardCharsets.UTF_8)
                .lines()
                .filter(line -> !line.startsWith("#"))
                .collect(Collectors.toMap(
                        line -> line.substring(0, line.lastIndexOf(' ')),
                        line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1))));
    }
}
