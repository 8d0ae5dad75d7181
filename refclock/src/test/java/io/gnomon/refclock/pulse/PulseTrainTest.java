package io.gnomon.refclock.pulse;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PulseTrainTest {
    private final PulseTrain train = new PulseTrain();
    private final SplittableRandom random = new SplittableRandom(2783);

    @ParameterizedTest
    @ValueSource(doubles = {0.5, 1, 2})
    void aDayOfRandomEdgesMakesNoTrain(double perSecond) {
        for (double seconds = 0; seconds < 86_400; seconds += random.nextExponential() / perSecond) {
            assertThat(train.add(new Edge(secondsToNanos(seconds), 1e-6))).isNull();
        }
    }

    @Test
    void aPulseAmongStraysIsFoundAtItsFifthEdge() {
        for (long second = 1; second <= 5; second++) {
            assertThat(train.add(new Edge(secondsToNanos(second - 0.15 * second), 1e-6)))
                    .isNull();
            assertThat(train.add(new Edge(second * NANOS_PER_SECOND, 1e-6)) != null)
                    .isEqualTo(second == 5);
        }
    }
}
