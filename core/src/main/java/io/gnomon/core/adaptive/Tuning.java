package io.gnomon.core.adaptive;

import io.gnomon.core.adaptive.Wander.Steps;

/**
 * Every value of the adaptive discipline that is a choice, with its unit and its reason.
 * {@code docs/development/algorithm.md} explains the terms, and {@code docs/development/accuracy.md} how to measure a
 * change.
 *
 * <p>The unit is the last word of the name. A deviation is a standard deviation, a share lies from 0 to 1, a factor has
 * no unit, and a price is in units of log-likelihood.
 */
final class Tuning {
    private Tuning() {}

    /** The hypotheses about the oscillator. Steps are standard deviations per root second. */
    static final class Oscillators {
        /** A frequency that walks at random, in s/s. The widest steps also catch a sudden jump. */
        static final Steps FREQUENCY_STEPS = new Steps(2e-12, 3.3, 12);

        /** A frequency that moves smoothly, as it does with temperature, in s/s². */
        static final Steps DRIFT_STEPS = new Steps(4e-14, 4, 10);

        /** White frequency noise, in seconds, as of a virtual machine's clock. */
        static final Steps PHASE_STEPS = new Steps(1e-8, 5, 5);

        /** In 1/s²: under white frequency noise lies a walk that takes over after some minutes. */
        static final double WALK_UNDER_WHITE = 1e-5;

        /** Squared steps. A computer's crystal is seldom worse, so wider hypotheses start with less weight. */
        static final double USUAL_PHASE_WALK = 1e-14;

        static final double USUAL_FREQUENCY_WALK = 1e-16;
        static final double USUAL_DRIFT_WALK = 1e-22;

        private Oscillators() {}
    }

    /** The bank of filters. */
    static final class Bank {
        /** In s/s. Crystals are sold to within 100 ppm. */
        static final double UNKNOWN_FREQUENCY_DEVIATION = 100e-6;

        /** In s/s. What a change of temperature does to a frequency that was stored. */
        static final double KNOWN_FREQUENCY_DEVIATION = 2e-6;

        /** Filters with less prior weight start as if the frequency were unknown, in case a stored one is wrong. */
        static final double DISTRUSTING_WEIGHT = 0.01;

        /** How long the oscillator is expected to keep to one hypothesis. Less follows noise, and more is slow. */
        static final double DWELL_SECONDS = 200_000;

        /** Mixing costs as much as a sample, so it is done only this often, and after an outlier. */
        static final double MIXING_SECONDS = 8;

        /** The largest share of the weight that one mixing moves, however long the gap before it. */
        static final double MOST_MIXED = 0.1;

        /** A filter that gains a drift is as unsure of it as this much of its own walk would make it. */
        static final double NEW_DRIFT_SECONDS = 300;

        /** The prior chance that a sample has nothing to do with the time. */
        static final double OUTLIER_CHANCE = 1e-3;

        /** Outliers are taken to be spread evenly over their distance from the estimate, plus this. */
        static final double OUTLIER_SPREAD_DEVIATIONS = 5;

        /** Lower odds of an outlier count as none. Even 1% would keep 1% of a very wide prior, and waste the sample. */
        static final double NEGLIGIBLE_OUTLIER_ODDS = 0.01;

        /** Filters with less weight are left out of the estimate, since the wildest would swamp its variance. */
        static final double LEAST_COMBINED_WEIGHT = 1e-4;

        /** Filters with less weight rest until the next mixing, which gives each about two hundred times as much. */
        static final double LEAST_RUNNING_WEIGHT = 5e-9;

        private Bank() {}
    }

    /** The limit on the frequency's error. */
    static final class Tolerance {
        /** Exceeded by chance once in 16,000 times, and RFC 5905's 15 ppm comes on top. */
        static final double DEVIATIONS = 4;

        /** Hard intervals alone limit the frequency for half this long, and then give way to the noise models. */
        static final double PROVING_SECONDS = 4096;

        /** A change of the frequency counts as doubt for about this many samples: longer than a route takes to show. */
        static final int LASTING_UPDATES = 32;

        private Tolerance() {}
    }

    /** Choosing and combining sources. */
    static final class Combining {
        /** Sources more than this many times as distant as the nearest could only add their own wander. */
        static final double COMBINED_DISTANCES = 10;

        /** Another source becomes the system peer below this share of its cost. The choice only names the source. */
        static final double PEER_HYSTERESIS = 0.5;

        /** The same between the best server and the best reference clock, where the choice decides the time. */
        static final double KIND_HYSTERESIS = 0.9;

        /** Each stratum counts as this share more distance, which breaks near ties toward the lower one. */
        static final double STRATUM_COST = 0.1;

        /** A source's distance is its greatest bias plus this much of its noise. */
        static final double DISTANCE_DEVIATIONS = 3;

        /** The hypotheses for the sources' biases, as shares of the greatest possible: from none to very asymmetric. */
        static final double[] BIAS_SHARES = {0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3};

        /** A better route or method calibrates a worse one for this long, and then fades for as long again. */
        static final double CALIBRATION_SECONDS = 86_400;

        /** How far outside its interval a reference clock's estimate may coast. Late interrupts stay below this. */
        static final double REFERENCE_CLOCK_SLACK_SECONDS = 1e-3;

        private Combining() {}
    }

    /** The poll interval. A gain is the interval over the filters' memory. */
    static final class Polling {
        /** A shorter round trip stays within one site. */
        static final double NEAR_DELAY_SECONDS = 2e-3;

        /** Eight polls in the filters' memory: faster polling would only lengthen the average. */
        static final double NEAR_GAIN = 1.0 / 8;

        /** Two polls in the filters' memory: a request to somebody else's server must renew half of the estimate. */
        static final double DISTANT_GAIN = 0.5;

        /**
         * Paths across the Internet are asymmetric by more than this, which no request can reveal. So a distant server
         * is asked less often while the estimate's deviation stays below it, and more often only above the second.
         */
        static final double HIDDEN_ERROR_SECONDS = 75e-6;

        static final double NOTICEABLE_ERROR_SECONDS = 250e-6;

        /** The interval halves above this multiple of the wanted gain and doubles below half, so it does not hunt. */
        static final double SHORTENING_FACTOR = 1.4;

        /** The interval doubles at most once in this many samples, so that the memory has time to follow. */
        static final int SAMPLES_PER_STEP = 6;

        private Polling() {}
    }

    /** The estimate from servers, and its log of observations. */
    static final class Servers {
        /** The log's length in observations of all servers, and each route's. It bounds memory and replay time. */
        static final int LOG_SAMPLES = 2048;

        /** A replay starts from a copy of the filters, of which one is kept in this many observations. */
        static final int CHECKPOINT_SAMPLES = 64;

        /** A restart keeps this many samples of each server: enough for an offset and a frequency. */
        static final int KEPT_SAMPLES = 3;

        /** Samples that wait for a majority. Older ones are dropped. */
        static final int MOST_ARRIVALS = 256;

        /** The estimate is dropped when it has lain outside every server's interval for this many samples. */
        static final int REFUTATIONS = 8;

        /** Routes that are this near to being due for learning share the smoothing run of one that is. */
        static final double NEARLY_STALE = 0.6;

        /** How far from the estimate a suspect observation may lie and still count. */
        static final double CONFIRMING_DEVIATIONS = 3.5;

        /** The backward run starts from the forward one's result, this much vaguer so as not to count it twice. */
        static final double BACKWARD_VARIANCE_FACTOR = 1e3;

        private Servers() {}
    }

    /** When and how a route's noise is learned. */
    static final class Learning {
        /** A young route is learned again when it has grown by this share, which keeps the total work linear. */
        static final double GROWTH_SHARE = 0.5;

        /** An old route is learned again after both this many samples and this long, to follow the day's load. */
        static final int RELEARN_SAMPLES = 256;

        static final double RELEARN_SECONDS = 7200;

        /** So many outliers, plus this share of the new samples, show that the model no longer fits. */
        static final int MISFIT_OUTLIERS = 8;

        static final double MISFIT_OUTLIER_SHARE = 0.02;

        /** From here on, learning changes the model too little to be worth running the filters again. */
        static final int MATURE_SAMPLES = 512;

        /** Fewer samples say nothing of a density's shape. */
        static final int SHAPE_SAMPLES = 48;

        /** The models are compared on this many of the latest observations. */
        static final int TRIAL_SAMPLES = 384;

        /** A floor that moves is the least of this many round trips. */
        static final int RECENT_SAMPLES = 16;

        /** What a moving floor must earn over a fixed one, since it is the noisier. */
        static final double MOVING_FLOOR_PRICE = 10;

        /** Residuals from an estimate with more than this multiple of the usual variance would blur the densities. */
        static final double VAGUE_FACTOR = 6;

        /** A model is scored as if it had this chance of an outlier, so that one cannot decide the comparison. */
        static final double TRIAL_OUTLIER_CHANCE = 1e-3;

        private Learning() {}
    }

    /** The round-trip model. An excess is a round trip less the floor. */
    static final class RoundTrips {
        /** Variance over squared excess. With nothing known, the error is uniform within half the excess either way. */
        static final double PRIOR_GROWTH = 1.0 / 12;

        /** How many samples the priors are worth. */
        static final double PRIOR_SAMPLES = 3;

        /** The chance that the prior holds for a sample after all. Without it, a route's change passes for wander. */
        static final double MISFIT_CHANCE = 0.03;

        /** In typical excesses. Longer queues come in spells and in one direction, so they do not average out. */
        static final double USUAL_EXCESSES = 4;

        /** A typical excess is at least this much of the noise near the floor, which coarse stamps make large. */
        static final double EXCESS_DEVIATIONS = 3;

        /** Fewer round trips near the floor have no quartiles to measure that noise by. */
        static final int SCATTER_SAMPLES = 4;

        /** In variances: a residual counts as no larger than this. */
        static final double WILD_VARIANCES = 9;

        /** In variances: how clearly the directions must differ before they are treated differently. */
        static final double ASYMMETRY_VARIANCES = 7;

        /** In variances: how clearly a route's offset must differ from the others' before it counts. */
        static final double BIAS_VARIANCES = 3;

        /** Rounds of reweighted least squares. More change nothing. */
        static final int ROUNDS = 10;

        /** From here on the least round trip is near the floor. */
        static final int SETTLED_SAMPLES = 16;

        /** From here on the tails of the round trips can be compared. */
        static final int TAIL_SAMPLES = 96;

        /** A lower tail that is at least this share of the upper one is no floor's. */
        static final double SYMMETRIC_SHARE = 0.75;

        /** The lowest tenth spans a fifth of the middle half if the density has an edge, and all of it if Gaussian. */
        static final double EDGELESS_SHARE = 0.42;

        private RoundTrips() {}
    }

    /** The one-way model, and the fitting of densities. */
    static final class Densities {
        /** Enough for a sharp floor with a long tail. */
        static final int MOST_COMPONENTS = 8;

        /** What a component must earn: its three parameters, and about as much again for the search. */
        static final double COMPONENT_PRICE = 5;

        /** Rounds of expectation-maximisation for each trial split, and for the one that is kept. */
        static final int TRIAL_ROUNDS = 5;

        static final int FINAL_ROUNDS = 12;

        /** Detail finer than this share of the estimate's variance cannot be told from none. */
        static final double RESOLUTION_SHARE = 0.25;

        /** Pairs of components that explain less of a round trip than this are left out, for speed. */
        static final double LEAST_PAIR_SHARE = 0.003;

        /** In variances. A round trip further from every pair is something new, of which the densities say nothing. */
        static final double UNEXPLAINED_VARIANCES = 20;

        private Densities() {}
    }

    /** Telling a new route from a queue. A spread is the typical excess of a round trip over the floor. */
    static final class RouteChanges {
        /** Fewer round trips give no floor to compare with. */
        static final int KNOWN_SAMPLES = 8;

        /** A route is shorter if so many of the last few round trips lie this far below the floor, as no queue can. */
        static final int SHORTER_SAMPLES = 3;

        static final int SHORTER_WINDOW_SAMPLES = 8;
        static final double BELOW_SPREADS = 0.25;

        /** By chance, so many in a row exceed the upper quartile once in a million. */
        static final int LONGER_SAMPLES = 10;

        /** After so many, a longer route is believed even if it is also much noisier. */
        static final int NOISIER_SAMPLES = 128;

        /** Floors that differ by less than this are the same. */
        static final double SAME_SPREADS = 2;

        /** Round trips this far above the floor cannot mislead the filters, so there is time to see if they last. */
        static final double FAR_SPREADS = 5;

        private RouteChanges() {}
    }

    /** Carrying the offset from one route to the next. */
    static final class Detours {
        /** Routes that are remembered in case they come back. */
        static final int EARLIER_ROUTES = 3;

        /** So many outliers in a row mean that the server or its route has moved. */
        static final int MOVED_OUTLIERS = 8;

        /** A detour is asymmetric if it moves the offset by this share of the most that it could. */
        static final double ASYMMETRIC_SHARE = 0.1;

        /** The same for a floor that rose gradually, which may well have misled the filters on its way. */
        static final double GRADUAL_ASYMMETRIC_SHARE = 0.7;

        /** The filters carry the offset across the change, and may be this wrong by then. */
        static final double CARRIED_DEVIATIONS = 10;

        /** A factor on the extra length, since both floors are estimates. */
        static final double EXTRA_LENGTH_MARGIN = 1.25;

        /** The deviation of a correction for asymmetry, as a share of it. */
        static final double CORRECTION_UNCERTAINTY = 0.25;

        /** An asymmetric detour may be a standing queue, so for this long it cannot overturn the estimate. */
        static final int PROVISIONAL_SAMPLES = 256;

        private Detours() {}
    }

    /** The noise of a reference clock. */
    static final class ClockNoise {
        /** In s². Offsets are whole nanoseconds. */
        static final double LEAST_NOISE_VARIANCE = 1e-19;

        /** During these the noise is a median, and the filters run again from the start after each sample. */
        static final int FIRST_SAMPLES = 32;

        /** The least number of samples whose median slope and offset survive an outlier. */
        static final int STARTING_MEDIAN_SAMPLES = 5;

        /** The density is brought up to date this often. */
        static final int REVISION_SAMPLES = 16;

        /** The longest block is 1024 samples, beyond which even an oven-controlled crystal wanders. */
        static final int OCTAVES = 11;

        /** Each octave remembers this many samples, but at least the given number of blocks. */
        static final int OCTAVE_MEMORY_SAMPLES = 2048;

        static final int LEAST_OCTAVE_MEMORY = 32;

        /** An octave with fewer blocks says nothing. */
        static final int LEAST_BLOCKS = 6;

        /** An octave's variance is discounted by this over the root of its blocks, so that chance raises none. */
        static final double OCTAVE_DEVIATIONS = 2;

        /** In variances: the most that one value counts for, so that a glitch or a jump does not pass for noise. */
        static final double LARGEST_SQUARE = 12;

        /** A factor per octave. Flicker noise has 1, and the mildest wander, white frequency noise, has 2. */
        static final double NOISE_GROWTH = 1.4;

        /** Jitter is recognised if it levels off in blocks of this length. A slower cycle may be temperature. */
        static final double LONGEST_JITTER_SECONDS = 48;

        /** However much the oscillator seems to explain, this share of the first octave is left to the noise. */
        static final double LEAST_WHITE_SHARE = 1.0 / 16;

        /** A burst of noise begins when so many of the last few samples exceed this many variances. An outlier makes 3. */
        static final int BURST_LARGE_SAMPLES = 10;

        static final int BURST_SAMPLES = 16;
        static final double BURST_VARIANCES = 4;

        /** It is over once the noise is below this multiple of the long-term variance, which meanwhile rises to it. */
        static final double BURST_END_VARIANCES = 1.2;

        /** The bank is told this share of the worst octave's variance. Below about a fifth it would follow the noise. */
        static final double WORST_OCTAVE_SHARE = 0.7;

        /** Periodic noise shows in several octaves, so that their sum overstates it by about the reciprocal of this. */
        static final double SLOW_SHARE = 0.5;

        /** The served estimate is refined if the noise near its bandwidth is below this share of the worst octave's. */
        static final double REFINED_SHARE = 0.5;

        /** Noise counts as white while its worst octave is below this multiple of its first. */
        static final double WHITE_FACTOR = 2;

        /** The shape of white noise is fitted to between these many residuals, and again after the last number. */
        static final int LEAST_SHAPE_SAMPLES = 128;

        static final int SHAPE_SAMPLES = 2048;
        static final int REFIT_SAMPLES = 8192;

        /** A shape is dropped when the variance has changed by this much since it was fitted. */
        static final double STALE_SHAPE_FACTOR = 3;

        /** A share of the variance. No component is narrower, so none can collapse onto equal values. */
        static final double NARROWEST_COMPONENT = 1e-3;

        /** One tail this many times as long as the other, plus the second value over the root of n, is latency. */
        static final double SKEWED_FACTOR = 1.6;

        static final double SKEW_UNCERTAINTY = 8;

        private ClockNoise() {}
    }

    /** Finding the resolution of a reference clock's stamps. */
    static final class Ticks {
        /** Smaller steps are lost in the rounding to nanoseconds. */
        static final double LEAST_TICK_SECONDS = 10e-9;

        /** A change is a whole number of ticks if it is within this share of a tick, plus rounding, of one. */
        static final double TOLERATED_SHARE = 0.03;

        static final double ROUNDING_SECONDS = 2e-9;

        /** Equal steps in one direction, with nothing but whole ticks between. Late spells go both ways. */
        static final int CONFIRMING_STEPS = 3;

        /** A tick is dropped when this share of the recent changes does not fit it. */
        static final double REFUTING_SHARE = 0.25;

        static final int MISFIT_MEMORY_SAMPLES = 256;

        /** It is also dropped after this long without a step. */
        static final double TICK_LIFE_SECONDS = 86_400;

        private Ticks() {}
    }

    /** A reference clock's departures from its recent course. */
    static final class Departures {
        /** The course is that of one to two times this many samples ago, before a slow ramp was noticed. */
        static final int CHECKPOINT_SAMPLES = 12;

        /** A sample further than this from the course departs from it. Gaussian noise does so once in 16,000. */
        static final double GATE_DEVIATIONS = 4;

        /** The deviation of the samples about the course is an average over this many. */
        static final int RESIDUAL_MEMORY_SAMPLES = 512;

        /** No departure begins until the deviation rests on this many. */
        static final int LEARNING_SAMPLES = 16;

        /** A departure that starts this many gates out, and does not grow, is a step. Any other is a ramp. */
        static final double STEP_GATES = 1.5;

        /** A departure is over after this many samples in a row are back. One or two may only be crossing. */
        static final int RETURNED_SAMPLES = 3;

        /** A sample is back within the gate, or within the coasting error if that is below this share of the peak. */
        static final double RETURNED_SHARE = 0.3;

        static final double COASTING_DEVIATIONS = 3;

        /** A departure that moves the filters by less than this has done no harm. */
        static final double HARMLESS_GATES = 0.5;

        /** Shorter excursions are outliers, which the filters reject unaided. */
        static final int LEAST_EXCURSION_SAMPLES = 3;

        /** So many samples on each side of the course are a rise in the noise. */
        static final int SCATTERED_SAMPLES = 3;

        /** A source's first step is coasted through for this long. A first ramp is followed. */
        static final int FIRST_HELD_SAMPLES = 32;

        /** Departures that outlast these are lasting changes, so no good sample is set aside for longer. */
        static final int LONGEST_STEP_SAMPLES = 512;

        static final int LONGEST_RAMP_SAMPLES = 128;
        static final double LONGEST_COASTING_SECONDS = 600;

        /** A ramp is followed once it is this many times the largest excursion, which bounds what coasting costs. */
        static final double RAMP_MARGIN = 2;

        /** An excursion also counts for so many doublings of its length. */
        static final int LONGER_GROUPS = 2;

        /** Past departures fade over this long. */
        static final double HISTORY_SECONDS = 86_400;

        /** After so many outliers in a row, the filters are made unsure enough to follow. */
        static final int OUTLIERS_BEFORE_FOLLOWING = 4;

        private Departures() {}
    }

    /** {@link Asymmetry}. */
    static final class Asymmetries {
        /** A route's first estimates are rough, so fewer than this teach nothing. */
        static final int ASYMMETRY_LEAST_SAMPLES = 16;

        /** Four and a half hours at the usual poll, which is several times the filters' memory. */
        static final int ASYMMETRY_SAMPLES = 256;

        /** The widest bound of a clock that may teach: that of a pulse over USB, and far less than a sentence's. */
        static final double TEACHER_BIAS_SECONDS = 2e-3;

        private Asymmetries() {}
    }
}
