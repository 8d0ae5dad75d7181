package io.gnomon.refclock.receiver;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.ReceiverStatus.Satellite;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class ObstacleTest {
    @Test
    void noFixUnderAFullSkyNeedNotBeAColdStart() {
        List<Satellite> sky = Collections.nCopies(8, new Satellite("GPS", 1, 45, 90, 40, false));

        assertThat(Obstacle.explainNoFix(sky)).contains("8 heard", "cold start", "interference");
    }
}
