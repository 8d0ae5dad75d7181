package io.gnomon.core.sync;

import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static io.gnomon.core.Units.nanosToSeconds;
import static io.gnomon.core.Units.secondsToNanos;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRole;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.ClockStatus;
import io.gnomon.core.wire.Leap;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.LongFunction;

/** A timekeeper in virtual time, with sources that a test can make lie or fall silent. */
final class Rig {
    static final int HOUR = 3600;
    static final int DAY = 86_400;

    Timekeeper timekeeper;
    final List<ClockEvent> events = new ArrayList<>();
    final SplittableRandom random = new SplittableRandom(5905);
    LeapSecond leap = LeapSecond.NONE;
    double frequencyError = 20e-6;

    /** True time, as if there were no leap second. */
    long continuousNanos;

    long localNanos = 1000 * NANOS_PER_SECOND;
    private long hostOffsetNanos;
    private final List<Source> sources = new ArrayList<>();

    final class Source {
        final String name;
        final SourceRole role;
        SourceOptions options;
        SourceFeed feed;
        double roundTripSeconds;
        double boundSeconds = 1e-6;
        double latencySeconds;
        DoubleSupplier errorSeconds = () -> 0;
        boolean isSilent;
        boolean announces = true;
        LongFunction<Leap> announced = nanos -> leap.indicator(nanos);
        int stratum = 1;
        int referenceId;
        int address = 1;
        String identity;
        int pollRequests;
        int untilSample;
        private int burst = 4;

        private Source(SourceRole role, SourceOptions options) {
            name = "source " + (sources.size() + 1);
            identity = name;
            this.role = role;
            this.options = options;
            register();
            sources.add(this);
        }

        private void register() {
            feed = timekeeper.register(name, identity, role, options);
            feed.onPollRequest(() -> {
                pollRequests++;
                untilSample = Math.min(untilSample, 2);
                burst = 3;
            });
        }

        /** As in a reload, or when a pool comes back to the same address. */
        void replace() {
            SourceFeed old = feed;
            register();
            old.closeInBatch(localNanos);
            untilSample = 0;
            burst = 4;
        }

        void remove() {
            sources.remove(this);
            feed.close(localNanos);
        }

        Source wrongBy(double seconds) {
            errorSeconds = () -> seconds;
            return this;
        }

        Verdict verdict() {
            return feed.estimate(localNanos).verdict();
        }

        private void tick() {
            if (--untilSample > 0) {
                return;
            }
            untilSample = role == SourceRole.NETWORK && burst-- > 0 ? 2 : 1 << feed.poll();
            if (isSilent) {
                return;
            }
            double noise = random.nextDouble(-0.01, 0.01) * (roundTripSeconds + Math.min(boundSeconds, 1e-4));
            feed.offer(
                    new Sample(
                            localNanos,
                            utcNanos() + secondsToNanos(errorSeconds.getAsDouble() + noise),
                            roundTripSeconds,
                            role == SourceRole.NETWORK ? 1e-6 : boundSeconds,
                            0,
                            role == SourceRole.NETWORK ? boundSeconds : 0,
                            role == SourceRole.NETWORK ? stratum : 0,
                            announces ? announced.apply(continuousNanos) : Leap.NONE,
                            address,
                            referenceId,
                            latencySeconds),
                    localNanos);
        }
    }

    Rig() {
        this(Policy.DEFAULT);
    }

    Rig(Policy policy) {
        this(policy, Memory.NONE, "2027-03-10T00:00:00.25Z", 0.02);
    }

    Rig(Policy policy, Memory memory, String start, double hostErrorSeconds) {
        Instant instant = Instant.parse(start);
        continuousNanos = instant.getEpochSecond() * NANOS_PER_SECOND + instant.getNano();
        hostOffsetNanos = continuousNanos + secondsToNanos(hostErrorSeconds) - localNanos;
        timekeeper = new Timekeeper(policy, memory, -24, 1, localNanos, hostOffsetNanos, events::add);
    }

    Source server(double roundTripSeconds, SourceOptions options) {
        Source source = new Source(SourceRole.NETWORK, options);
        source.roundTripSeconds = roundTripSeconds;
        return source;
    }

    Source server(double roundTripSeconds, int poll) {
        return server(roundTripSeconds, SourceOptions.polling(poll, poll));
    }

    List<Source> servers(int poll, double... roundTripsSeconds) {
        List<Source> added = new ArrayList<>();
        for (double roundTripSeconds : roundTripsSeconds) {
            added.add(server(roundTripSeconds, poll));
        }
        return added;
    }

    Source device(SourceRole role, double boundSeconds) {
        Source source = new Source(role, SourceOptions.polling(0, 0));
        source.boundSeconds = boundSeconds;
        return source;
    }

    /** Asserts at every second that checked time holds the truth. */
    void run(int seconds) {
        for (int second = 0; second < seconds; second++) {
            advance();
            // At a leap second, one reading stands for two instants.
            boolean isAtLeap = Math.abs(continuousNanos - leap.midnightNanos()) < 2 * NANOS_PER_SECOND;
            if (state().isChecked() && !isAtLeap && Math.abs(errorSeconds()) > boundSeconds()) {
                throw new AssertionError("wrong by %s s with a bound of %s s after %d s"
                        .formatted(errorSeconds(), boundSeconds(), second));
            }
        }
    }

    /** For a time in which nothing can show that the clock is wrong. */
    void runBlind(int seconds) {
        for (int second = 0; second < seconds; second++) {
            advance();
        }
    }

    private void advance() {
        continuousNanos += NANOS_PER_SECOND;
        localNanos += secondsToNanos(1 + frequencyError);
        timekeeper.tick(localNanos, hostOffsetNanos);
        List.copyOf(sources).forEach(Source::tick);
    }

    /** A new process, with the same sources. After a reboot the counter starts again. */
    void restart(Policy policy, boolean isReboot) {
        hostOffsetNanos += isReboot ? localNanos : 0;
        localNanos = isReboot ? 0 : localNanos;
        timekeeper = new Timekeeper(policy, timekeeper.memory(), -24, 1, localNanos, hostOffsetNanos, events::add);
        sources.forEach(Source::replace);
    }

    /** The widest bound in this many seconds, all of which are synchronised. */
    double widestBound(int seconds) {
        double widest = 0;
        for (int second = 0; second < seconds; second++) {
            run(1);
            assertThat(state()).as(status().reason()).isEqualTo(ClockState.SYNCHRONISED);
            widest = Math.max(widest, boundSeconds());
        }
        return widest;
    }

    void pause(double seconds) {
        continuousNanos += secondsToNanos(seconds);
    }

    void suspend(double seconds) {
        pause(seconds);
        stepHost(seconds);
        timekeeper.resumed(localNanos, hostOffsetNanos);
    }

    void stepHost(double seconds) {
        hostOffsetNanos += secondsToNanos(seconds);
    }

    void putHostRight() {
        hostOffsetNanos = utcNanos() - localNanos;
    }

    long utcNanos() {
        return leap.utcNanos(continuousNanos);
    }

    ClockSnapshot snapshot() {
        return timekeeper.snapshot();
    }

    ClockStatus status() {
        return timekeeper.status(localNanos);
    }

    ClockState state() {
        return snapshot().stateAt(localNanos);
    }

    double errorSeconds() {
        return nanosToSeconds(snapshot().timeNanos(localNanos) - utcNanos());
    }

    double boundSeconds() {
        return snapshot().rootDistanceSeconds(localNanos);
    }

    <T extends ClockEvent> List<T> events(Class<T> kind) {
        return events.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    void assertSynchronisedWithin(double seconds) {
        assertThat(state()).as(status().reason()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(Math.abs(errorSeconds())).as("the error").isLessThan(seconds);
    }
}
