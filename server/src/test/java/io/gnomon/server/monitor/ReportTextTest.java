package io.gnomon.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.CardStatus;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.SourceReport;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTextTest {
    private static final double NONE = Double.NaN;

    @Test
    void sourcesAreAlignedAndEachRejectionIsExplained() {
        SourceReport.Receiver receiver =
                new SourceReport.Receiver("locked", 9600, "NMEA", true, 0, 3.1e-7, 2, 0, 0.042, false, List.of());
        List<SourceReport> sources = List.of(
                new SourceReport(
                        "/dev/ttyS0",
                        "gnss",
                        "/dev/ttyS0",
                        "none",
                        "selected",
                        "the best source",
                        null,
                        0,
                        0xff,
                        1,
                        2e-7,
                        0,
                        3.1e-7,
                        1e-6,
                        0.4,
                        0,
                        receiver),
                new SourceReport(
                        "ntp.example.org",
                        "server",
                        "192.0.2.1:123",
                        "nts",
                        "falseticker",
                        "disagrees with the majority",
                        null,
                        2,
                        0xf7,
                        1024,
                        -0.31,
                        0.0124,
                        9e-5,
                        0.01,
                        21,
                        0,
                        null),
                silent("lost", "no reply; check the firewall"));

        assertThat(ReportText.sources(sources)).isEqualTo("""
                SOURCE           AUTH  STRATUM  REACH      POLL  LAST   OFFSET    DELAY  JITTER  USE
                /dev/ttyS0       -           0    8/8       1 s   1 s  +200 ns        0  310 ns  the best source
                  locked, NMEA at 9600 baud, 0 satellites, pulse jitter 310 ns, 2 stray and 0 missed pulses, serial delay 42 ms
                ntp.example.org  nts         2    7/8  17.1 min  21 s  -310 ms  12.4 ms   90 us  disagrees with the majority
                  at 192.0.2.1:123
                lost             -           -    0/8      64 s     -        -        -       -  gives no usable time
                  no reply; check the firewall
                """);
    }

    @Test
    void aCardShowsItsShareAndWhyItIsNotMore() {
        assertThat(ReportText.card(new CardStatus("eth0", 99_999, 1, 0, 40, 1, "it stamps no departure")))
                .isEqualTo(
                        "eth0: the card stamped 99.9% of 100,000 arrivals and 0% of 40 departures; implausible stamps: 1; it stamps no departure");
    }

    @Test
    void textFromOutsideCannotSteerTheTerminal() {
        String text = ReportText.sources(List.of(silent("a\033[2Jb", "c\r\nd\u009be\u202ef")));

        assertThat(text).contains("a\\u001b[2Jb", "c  d\\u009be\\u202ef").hasLineCount(3);
    }

    @Test
    void hiddenClientsKeepTheirFiguresAndSayHowToSeeThem() {
        ClientsReport report =
                new ClientsReport(1, 1200, "set this", List.of(new ClientsReport.Client(null, 54_000, 53_600, 900)));

        assertThat(ReportText.clients(report))
                .startsWith("""
                CLIENT    PER S  REQUESTS  LIMITED  DENIED  JUNK
                (hidden)    900    54,000   53,600       0     0
                """)
                .contains("about 1,200", "Addresses are hidden: set this.");
    }

    private static SourceReport silent(String name, String problem) {
        return new SourceReport(
                name,
                "server",
                null,
                "none",
                "unreachable",
                "gives no usable time",
                problem,
                16,
                0,
                64,
                NONE,
                NONE,
                NONE,
                NONE,
                NONE,
                0,
                null);
    }
}
