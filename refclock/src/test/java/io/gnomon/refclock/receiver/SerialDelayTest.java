package io.gnomon.refclock.receiver;

import static io.gnomon.refclock.receiver.VirtualReceiver.MILLI;
import static io.gnomon.refclock.receiver.VirtualReceiver.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.refclock.driver.Stamping;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SerialDelayTest {
    @ParameterizedTest
    @CsvSource({"40, MEASURED_SENTENCES", "60, SENTENCES", "3600, SENTENCES"})
    void aMeasuredDelayOutlastsOnlyASilenceInWhichDriftCouldNotHideAChange(int silentSeconds, Stamping expected) {
        SerialDelay delay = new SerialDelay(null);
        for (int second = -9; second <= 0; second++) {
            delay.measure(0.2, second * SECOND, second * SECOND);
        }
        for (long second = silentSeconds; second < silentSeconds + 5; second++) {
            assertThat(delay.estimate(second * SECOND + 200 * MILLI, second * SECOND)
                            .stamping())
                    .isEqualTo(expected);
        }
    }
}
