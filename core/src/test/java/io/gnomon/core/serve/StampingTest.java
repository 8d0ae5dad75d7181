package io.gnomon.core.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StampingTest {
    private static final long HOST = 1_800_000_000_000_000_000L;

    @ParameterizedTest
    @ValueSource(longs = {5_000_000_000L, -5_000_000_000L})
    void aStepOfTheHostsClockMisplacesNoArrival(long step) {
        ArrivalClock clock = new ArrivalClock(HOST);
        clock.update(10_000, HOST + step, false);
        assertThat(clock.localNanos(HOST + 7000)).isEqualTo(7000);
        clock.update(20_000, HOST + step, true);
        assertThat(clock.localNanos(HOST + 8000)).isEqualTo(8000);
        assertThat(clock.localNanos(HOST + step + 9000)).isEqualTo(9000);
    }

    @Test
    void norDoesAStepBetweenReadingTheSocketAndReadingTheClocks() {
        ArrivalClock clock = new ArrivalClock(HOST);
        clock.update(10_000, HOST + 5_000_000_000L, true);
        clock.update(20_000, HOST + 5_000_000_000L, true);
        assertThat(clock.localNanos(HOST + 9000)).isEqualTo(9000);
    }

    @Test
    void aMissingOrFutureStampIsNow() {
        ArrivalClock clock = new ArrivalClock(HOST);
        clock.update(10_000, HOST, true);
        assertThat(clock.localNanos(0)).isEqualTo(10_000);
        assertThat(clock.localNanos(HOST + 11_000)).isEqualTo(10_000);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.08, -0.08})
    void aFastSlewOfTheHostsClockMisplacesNoGatheredArrival(double rate) {
        ArrivalClock clock = new ArrivalClock(HOST);
        clock.update(0, HOST, true);
        clock.update(1_000_000, HOST + (long) (1_000_000 * rate), true);
        for (long arrival : new long[] {100_000, 500_000, 990_000}) {
            assertThat(clock.localNanos(HOST + arrival + (long) (arrival * rate)))
                    .isCloseTo(arrival, within(2L));
        }
    }

    @Test
    void thePredictionFollowsAMachineThatSpeedsUpAtOnceAndOneThatSlowsDownSoon() {
        DeparturePredictor predictor = new DeparturePredictor();
        assertThat(predictLastOfTen(predictor, 1, 3000))
                .as("one group proves nothing")
                .isZero();
        assertThat(predictLastOfTen(predictor, 20, 3000)).isBetween(9 * 2700L, 9 * 2900L);
        assertThat(predictLastOfTen(predictor, 1, 2000)).isBetween(9 * 1800L, 9 * 1950L);
        assertThat(predictLastOfTen(predictor, 14, 3000)).isBetween(9 * 1800L, 9 * 1950L);
        assertThat(predictLastOfTen(predictor, 20, 3000)).isBetween(9 * 2700L, 9 * 2900L);
        assertThat(predictLastOfTen(predictor, 40, 1_000_000))
                .as("a queue is no cost")
                .isLessThan(9 * 10_000);
    }

    @Test
    void aSlowKernelGetsSmallerGroups() {
        DeparturePredictor predictor = new DeparturePredictor();
        assertThat(predictor.largestGroup()).isGreaterThan(GroupSize.MAX);
        predictLastOfTen(predictor, 40, 1500);
        assertThat(predictor.largestGroup()).isGreaterThan(GroupSize.MAX);
        predictLastOfTen(predictor, 40, 5000);
        assertThat(predictor.largestGroup()).isEqualTo(6);
        predictLastOfTen(predictor, 40, 1_000_000);
        assertThat(predictor.largestGroup()).as("it goes on learning").isEqualTo(3);
    }

    @Test
    void theFirstReplyOfAGroupIsStampedForMostOfWhatItsProbesTook() {
        DeparturePredictor predictor = new DeparturePredictor();
        for (int group = 1; group <= 20; group++) {
            predictor.begin(HOST, 0);
            predictor.probing(0, group, HOST);
            predictor.departed(group, HOST + 2000);
        }
        assertThat(predictor.departureLocalNanos(0) - HOST).isBetween(1000L, 2000L);
    }

    @Test
    void aLoneReplyIsStampedForTheEndOfItsSeal() {
        DeparturePredictor predictor = new DeparturePredictor();
        for (int reply = 0; reply < 20; reply++) {
            predictor.begin(3000, 1);
            predictor.sealed(4000 + reply);
        }
        predictor.begin(5000, 1);
        assertThat(predictor.readyLocalNanos()).isBetween(5900L, 6000L);
        predictor.begin(5000, 0);
        assertThat(predictor.readyLocalNanos()).isEqualTo(5000);
    }

    private static long predictLastOfTen(DeparturePredictor predictor, int groups, long nanosEach) {
        for (int group = 0; group < groups; group++) {
            predictor.begin(HOST, 0);
            predictor.sent(10, HOST + 10 * nanosEach);
        }
        return predictor.departureLocalNanos(9) - HOST;
    }

    @Test
    void departuresArePredictedCloselyAndHardlyEverLate() {
        DeparturePredictor predictor = new DeparturePredictor();
        SplittableRandom random = new SplittableRandom(9);
        List<Long> earliness = new ArrayList<>();
        long now = 0;
        for (int batch = 1; batch < 20_000; batch++) {
            now += 50_000;
            predictor.begin(now, 0);
            int probe = predictor.positionToProbe(16);
            if (probe >= 0) {
                predictor.probing(probe, batch, now);
            }
            long departure = now - 1000;
            for (int position = 0; position < 16; position++) {
                departure += 1800 + (long) (200 * random.nextExponential());
                earliness.add(departure - predictor.departureLocalNanos(position));
                if (position == probe) {
                    predictor.departed(batch, departure);
                }
            }
        }
        Collections.sort(earliness);
        assertThat(earliness.get(earliness.size() / 1000)).isNotNegative();
        assertThat(earliness.get(earliness.size() / 2)).isLessThan(5000);
    }
}
