package io.gnomon.core.adaptive;

import static io.gnomon.core.adaptive.Tuning.Polling.DISTANT_GAIN;
import static io.gnomon.core.adaptive.Tuning.Polling.HIDDEN_ERROR_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Polling.NEAR_DELAY_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Polling.NEAR_GAIN;
import static io.gnomon.core.adaptive.Tuning.Polling.NOTICEABLE_ERROR_SECONDS;
import static io.gnomon.core.adaptive.Tuning.Polling.SAMPLES_PER_STEP;
import static io.gnomon.core.adaptive.Tuning.Polling.SHORTENING_FACTOR;

import io.gnomon.core.source.SourceOptions;
import org.jspecify.annotations.Nullable;

/**
 * How often to ask one server. A request's gain is the share of the estimate that it renews: 1/8 for a poll of 64 s, if
 * the filters average over 512 s. A near server is the operator's own and costs nothing, so that is enough. A distant
 * or pooled one is somebody else's. A request to it must gain 1/2, and is saved while the estimate's error is too small
 * to show beside the path's asymmetry.
 */
final class PollInterval {
    private final SourceOptions options;
    private int poll;
    private int samplesAtPoll;
    private double leastDelaySeconds = Double.POSITIVE_INFINITY;

    PollInterval(SourceOptions options) {
        this.options = options;
        poll = options.minPoll();
    }

    /** In log2 seconds, within the source's limits. */
    int poll() {
        return poll;
    }

    /**
     * Call after each sample.
     *
     * @param estimate null if it makes no use of this server
     */
    void update(double delaySeconds, @Nullable KalmanState estimate, boolean isOutlier) {
        leastDelaySeconds = Math.min(leastDelaySeconds, delaySeconds);
        boolean isNear = leastDelaySeconds < NEAR_DELAY_SECONDS && !options.pooled();
        samplesAtPoll++;
        if (isOutlier) {
            change(isNear ? -2 : -1);
            return;
        }
        double seconds = Math.scalb(1.0, poll);
        double gain = estimate == null ? 0 : seconds / estimate.memorySeconds();
        double wanted = isNear ? NEAR_GAIN : DISTANT_GAIN;
        double error = estimate == null ? 0 : Math.sqrt(estimate.offsetVariance * (1 + gain * gain));
        if (gain > SHORTENING_FACTOR * wanted && (isNear || error > NOTICEABLE_ERROR_SECONDS)) {
            change(-1);
        } else if ((gain < wanted / 2 || (!isNear && error < HIDDEN_ERROR_SECONDS))
                && samplesAtPoll >= SAMPLES_PER_STEP) {
            change(1);
        }
    }

    /** A new route has to be learned. */
    void shorten() {
        change(-1);
    }

    void restart() {
        change(options.minPoll() - poll);
    }

    private void change(int steps) {
        poll = Math.max(options.minPoll(), Math.min(options.maxPoll(), poll + steps));
        samplesAtPoll = 0;
    }
}
