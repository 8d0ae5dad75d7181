package io.gnomon.metrics.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.status.Readiness;
import io.gnomon.core.status.ReceiverStatus;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.core.status.ReceiverStatus.Health.Antenna;
import io.gnomon.core.status.ReceiverStatus.Health.Level;
import io.gnomon.core.status.ReceiverStatus.Health.Survey;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.metrics.FakeStatus;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Drives the page in Chromium, and leaves a picture of each state in {@code target/screenshots}. */
class StatusPageIT {
    private static final String MARKUP = "<img src=x onerror=\"document.title='ran'\"><b>bold</b>";

    private static Browser browser;

    private final FakeStatus status = new FakeStatus();
    private final Random random = new Random(1);
    private final HttpService service =
            new HttpService(status, "1.2.3", () -> status.elapsedSeconds * 1000, Child.PATIENCE);

    @BeforeAll
    static void startBrowser(@TempDir Path folder) throws Exception {
        Prerequisites.isolation();
        browser = new Browser(folder);
    }

    @AfterAll
    static void stopBrowser() throws Exception {
        if (browser != null) {
            browser.close();
        }
    }

    @AfterEach
    void leave() throws Exception {
        try (service) {
            browser.open("about:blank");
            assertThat(browser.complaints()).isEmpty();
        }
    }

    @Test
    void synchronisedShowsHowRightFromWhereAndWhoIsAsking() throws Exception {
        pass(700);
        open(1440, 1000, "light");

        eventually(() -> assertThat(browser.text("#requests-plot .key")).contains("Served", "Rate limited"));
        assertThat(browser.text("#state")).isEqualTo("Synchronised");
        assertThat(browser.text("#time")).startsWith("12:11:4");
        assertThat(browser.text("#bound")).isEqualTo("±22.6 µs");
        assertThat(browser.text("#origin")).isEqualTo("gps0");
        assertThat(browser.text("#distinct")).isEqualTo("412k");
        assertThat(browser.text("#sources"))
                .contains("ntp3.example.org", "Disagrees with the majority", "+310 ms", "−640 µs");
        assertThat(browser.text("#outcomes")).contains("over the rate limit, and dropped");
        assertThat(browser.text("#clients")).contains("198.51.100.7", "99.3% limited");
        assertThat(browser.text("#mix"))
                .contains("Networks", "98k", "IPv6", "NTS", "Version 4", "junk", "17", "d left");
        browser.click("[data-by=networks]");
        eventually(() -> assertThat(browser.text("#clients")).contains("2001:db8:17::/48", "50.0% denied"));
        assertThat(browser.text(".receiver")).contains("Locked", "12 of 16", "310 ns");
        assertThat(browser.count(".sky .satellite"))
                .as("those with a known position")
                .isEqualTo(15);
        assertThat(browser.count(".sky .used")).isEqualTo(12);
        assertThat(paintedPixels("#offset-plot", 0x2567d6)).isGreaterThan(100);
        assertThat(paintedPixels("#frequency-plot", 0x8250df)).isGreaterThan(100);
        assertThat(paintedPixels("#requests-plot", 0x12804a)).isGreaterThan(100);
        screenshot("synchronised-light");

        browser.emulate(1920, 1080, "dark");
        eventually(() -> assertThat(paintedPixels("#offset-plot", 0x63a4ff)).isGreaterThan(100));
        assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor")
                        .getAsString())
                .isEqualTo("rgb(13, 16, 22)");
        screenshot("synchronised-dark");

        browser.emulate(360, 2300, "light");
        eventually(() -> assertThat(paintedPixels("#offset-plot", 0x2567d6)).isGreaterThan(100));
        assertThat(browser.evaluate("document.documentElement.scrollWidth").getAsInt())
                .isEqualTo(360);
        screenshot("synchronised-phone");
    }

    @Test
    void followsTheServerFromStartThroughHoldoverToSilence() throws Exception {
        List<SourceStatus> working = status.sources;
        status.state = ClockState.STARTING;
        status.reason = "waiting for the first samples";
        status.frequency = Double.NaN;
        status.sources = List.of(
                FakeStatus.receiver(
                        "gps0", Condition.NO_FIX, "the receiver has no fix; give the antenna a view of the sky"),
                FakeStatus.server("ntp1.example.org", Verdict.WAITING, 3, 0.002, null));
        pass(20);
        open(1440, 1000, "light");
        eventually(() -> assertThat(browser.text("#state")).isEqualTo("Starting"));
        assertThat(browser.text("#bound")).isEqualTo("Unknown");
        assertThat(browser.text("#sources")).contains("give the antenna a view of the sky");
        assertThat(browser.count(".plot.empty")).isEqualTo(2);
        screenshot("starting");

        status.state = ClockState.SYNCHRONISED;
        status.frequency = 12.4e-6;
        status.sources = working;
        pass(400);
        status.state = ClockState.HOLDOVER;
        status.reason = "no source has answered for 3 min";
        status.sources = List.of(
                FakeStatus.receiver(
                        "gps0", Condition.NO_FIX, "the receiver has no fix; give the antenna a view of the sky"),
                FakeStatus.server("ntp1.example.org", Verdict.UNREACHABLE, 0, 0, "no reply; check the firewall"));
        status.nts = new NtsStatus(
                Map.of("completed", 1L),
                0,
                FakeStatus.START.plus(Duration.ofDays(3)).plusSeconds(600));
        pass(180);
        browser.emulate(1440, 1000, "dark");
        eventually(() -> assertThat(browser.text("#offset-plot .key")).contains("±203 µs"));
        assertThat(browser.text("#state")).isEqualTo("Holdover");
        assertThat(browser.text("#notices")).isEqualTo("The NTS certificate expires in 3 d.");
        screenshot("holdover");

        service.close();
        eventually(() -> assertThat(browser.text("#state")).isEqualTo("No contact"));
        assertThat(browser.text("#time")).isEqualTo("--:--:--");
        screenshot("no-contact");
        browser.open("about:blank");
        assertThat(browser.complaints())
                .allMatch(complaint -> complaint.toString().contains("Failed to load resource"));
    }

    @Test
    void theDayViewReachesBackBeyondTenMinutes() throws Exception {
        pass(100);
        status.kernelDrops = 5000;
        pass(2000);
        open(1440, 1000, "light");
        eventually(() -> assertThat(browser.text("#requests-plot .key")).contains("Served"));
        assertThat(browser.text("#requests-plot .key")).doesNotContain("Kernel drops");

        browser.click("[data-span=day]");

        eventually(() -> assertThat(browser.text("#requests-plot .key")).contains("Kernel drops"));
    }

    @Test
    void timeThatNoSourceConfirmsIsNotCalledRight() throws Exception {
        status.state = ClockState.LOCAL;
        status.sources = List.of();
        status.clients = List.of();
        status.reason = "serving the host's clock: no source is configured";
        open(1440, 1000, "light");

        eventually(() -> assertThat(browser.text("#state")).isEqualTo("Local time, unchecked"));
        assertThat(browser.text("#bound")).isEqualTo("Unchecked");
        assertThat(browser.text("#sources")).contains("None is configured");
        screenshot("own-time");
    }

    @Test
    void aServerThatIsNotReadyIsNotGreen() throws Exception {
        status.readiness = new Readiness(false, false, 1e-6, 0);
        open(1440, 1000, "light");

        eventually(() -> assertThat(browser.text("#state")).isEqualTo("Synchronised, not ready"));
        assertThat(browser.count("#summary[data-tone=caution]")).isOne();

        status.readiness = Readiness.UNLIMITED;

        eventually(() -> assertThat(browser.text("#state")).isEqualTo("Synchronised"));
        assertThat(browser.count("#summary[data-tone=good]")).isOne();
    }

    @Test
    void lastingFaultsAreShownUnderTheState() throws Exception {
        FakeStatus faulty = FakeStatus.withEverything();
        status.listeners = faulty.listeners;
        status.cards = faulty.cards;
        status.warnings = faulty.warnings;
        pass(3);
        open(1440, 1000, "light");

        eventually(() -> assertThat(browser.text("#notices"))
                .contains("192.0.2.9:123 is not served", "eth0: the card stamps no departure", "The disk is full."));
        assertThat(browser.text("#outcomes .note")).contains("99.0% of arrivals and 0% of departures");
        screenshot("faults");
    }

    @Test
    void textFromOutsideStaysText() throws Exception {
        status.reason = MARKUP;
        ReceiverStatus receiver = new ReceiverStatus(
                Condition.NO_PULSE,
                9600,
                MARKUP,
                true,
                1,
                List.of(new ReceiverStatus.Satellite(MARKUP, 1, 45, 90, 30, true)),
                Double.NaN,
                0,
                0,
                Double.NaN,
                true,
                new Health(Level.ALARM, Level.UNKNOWN, Antenna.SHORT, Level.OK, Survey.RUNNING, 1.5, 12),
                0);
        SourceStatus plain = FakeStatus.server(MARKUP, Verdict.WAITING, 0, 0, MARKUP);
        status.sources = List.of(new SourceStatus(
                MARKUP, MARKUP, MARKUP, plain.authentication(), 0, 0, MARKUP, plain.estimate(), receiver));
        status.clients = List.of(new ClientStatus(MARKUP, 1, 0, 1));
        open(1440, 1000, "light");

        eventually(() -> assertThat(browser.text("#clients")).contains(MARKUP));
        for (String part : List.of("#reason", "#sources .problem", ".receiver")) {
            assertThat(browser.text(part)).contains(MARKUP);
        }
        assertThat(browser.count("main img, main b")).isZero();
        assertThat(browser.text(".receiver"))
                .contains("No pulse · spoofing, antenna-short", "ok, 12 m", "running, 1.5 m")
                .doesNotContain("Jamming");
    }

    private void open(int width, int height, String colourScheme) throws Exception {
        int port = service.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .address()
                .getPort();
        browser.emulate(width, height, colourScheme);
        browser.open("http://127.0.0.1:" + port + "/");
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only this thread writes.
    private void pass(int seconds) throws Exception {
        for (int second = 0; second < seconds; second++) {
            double swell = 1 + 0.15 * Math.sin(status.elapsedSeconds / 50.0) + 0.02 * random.nextGaussian();
            status.count(
                    status.state.isFitToUse() ? Outcome.SERVED : Outcome.UNSYNCHRONISED, Math.round(38_000 * swell));
            status.count(Outcome.RATE_LIMITED, status.elapsedSeconds % 300 > 240 ? 7000 : 900);
            status.count(Outcome.CONTROL_QUERY, random.nextInt(9));
            if (status.state == ClockState.HOLDOVER) {
                status.dispersionSeconds += 1e-6;
                status.offsetSeconds = Double.NaN;
            } else {
                status.offsetSeconds = 0.8 * status.offsetSeconds + 2e-7 * random.nextGaussian();
                status.frequency += 1e-9 * random.nextGaussian();
            }
            status.elapsedSeconds++;
            service.recordHistoryNow().get();
        }
    }

    /** How much of a plot is in a series' colour. */
    private static int paintedPixels(String plot, int colour) throws Exception {
        return browser.evaluate("""
                (canvas => {
                  const bytes = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
                  const isNear = (index, shift) => Math.abs(bytes[index] - (%d >> shift & 255)) < 8;
                  return bytes.filter((alpha, index) => index %% 4 == 3 && alpha > 100
                      && isNear(index - 3, 16) && isNear(index - 2, 8) && isNear(index - 1, 0)).length;
                })((source => {
                  const copy = new OffscreenCanvas(source.width, source.height);
                  copy.getContext('2d').drawImage(source, 0, 0);
                  return copy;
                })(document.querySelector('%s canvas')))""".formatted(colour, plot)).getAsInt();
    }

    private static void screenshot(String name) throws Exception {
        browser.screenshot(
                Files.createDirectories(Path.of("target", "screenshots")).resolve(name + ".png"));
    }

    private static void eventually(ThrowingRunnable assertion) {
        await().atMost(Duration.ofSeconds(30))
                .pollInterval(Duration.ofMillis(200))
                .untilAsserted(assertion);
    }
}
