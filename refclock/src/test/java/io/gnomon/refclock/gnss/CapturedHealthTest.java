package io.gnomon.refclock.gnss;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.refclock.health.HealthWatch;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Real receivers, none of which was under attack. */
class CapturedHealthTest {
    /** The captures hold no arrival times, so each is spread over an hour, which is time enough to settle. */
    @Test
    void noCaptureRaisesAnAlarmAtAnyMoment() throws IOException {
        List<Path> captures;
        try (Stream<Path> files = Files.list(Prerequisites.shared("data/gnss"))) {
            captures = files.filter(file -> file.toString().endsWith(".cap")).toList();
        }
        Map<String, Health> atEnd = new TreeMap<>();
        Set<String> withGoodAntenna = new TreeSet<>();
        for (Path capture : captures) {
            String name = capture.getFileName().toString().replace(".cap", "");
            HealthWatch watch = new HealthWatch();
            GnssDecoder decoder = new GnssDecoder(_ -> {}, watch);
            byte[] bytes = Files.readAllBytes(capture);
            for (int at = 0; at < bytes.length; at += 64) {
                long now = 3600 * NANOS_PER_SECOND * at / bytes.length;
                byte[] chunk = Arrays.copyOfRange(bytes, at, Math.min(at + 64, bytes.length));
                decoder.accept(chunk, chunk.length, new Arrival(now, now));
                assertThat(watch.health(now).alarms()).as("%s", capture).isEmpty();
                atEnd.put(name, watch.health(now));
                if (watch.health(now).antenna() == Health.Antenna.OK) {
                    withGoodAntenna.add(name);
                }
            }
        }
        assertThat(atEnd).hasSize(24);
        assertThat(atEnd.get("u-blox-m8t-time"))
                .extracting(Health::spoofing, Health::position, Health::survey)
                .containsExactly(Health.Level.OK, Health.Level.OK, Health.Survey.IDLE);
        assertThat(List.of("navisys-gr701w", "ublox-lea-m8f", "ublox-8", "meinberg-gps164"))
                .allSatisfy(
                        name -> assertThat(atEnd.get(name).displacementMetres()).isLessThan(100));
        assertThat(withGoodAntenna).containsExactly("navisys-gr701w", "ublox-zed-f9t-ubx_nmea_l5");
    }
}
