package io.gnomon.core.serve;

import static io.gnomon.core.serve.Desk.SECOND;
import static io.gnomon.core.serve.Desk.TIME;
import static io.gnomon.core.serve.Desk.address;
import static io.gnomon.core.serve.Desk.nanos;
import static io.gnomon.core.serve.Desk.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.wire.Packet;
import io.gnomon.testkit.TriesLimit;
import org.junit.jupiter.api.Test;

class InterleavedTest {
    private final Desk desk = new Desk();

    private Packet ask(Desk at, long origin, long receive, long transmit) {
        at.now += SECOND;
        at.ask(request(origin, receive, transmit));
        return at.reply();
    }

    private Packet enter() {
        return ask(desk, ask(desk, 0, 0, 10).receiveTime(), 11, 20);
    }

    @Test
    void givesTheKernelsStampOfTheEarlierReplyOnAnyWorkerAddressOrPort() {
        Packet basic = enter();
        assertThat(basic.originTime()).isEqualTo(20);
        assertThat(desk.slot.wantsDepartureStamp()).isTrue();
        desk.responder.departed(basic.receiveTime(), desk.now + 9000);

        Desk otherWorker = new Desk(desk.service, ListenerRules.PLAIN);
        otherWorker.now = desk.now;
        otherWorker.client = address("203.0.113.9");
        otherWorker.port = 1;
        Packet interleaved = ask(otherWorker, basic.receiveTime(), 21, 30);
        assertThat(interleaved.originTime()).isEqualTo(21);
        assertThat(nanos(interleaved.transmitTime())).isCloseTo(TIME + 2 * SECOND + 9000, within(1L));
        assertThat(nanos(interleaved.receiveTime())).isEqualTo(TIME + 3 * SECOND);
    }

    @Test
    void aReceiveTimestampServesOnce() {
        long origin = enter().receiveTime();
        assertThat(ask(desk, origin, 21, 30).originTime()).isEqualTo(21);
        assertThat(ask(desk, origin, 21, 40).originTime()).isEqualTo(40);
        assertThat(desk.service.totals(0, desk.now).interleaved()).isOne();
    }

    @Test
    void aStampOfAnUnsynchronisedClockIsNeverSentAsRight() {
        ClockSnapshot right = desk.snapshot;
        desk.snapshot = new ClockSnapshot(
                ClockState.STARTING,
                Timeline.through(desk.now, TIME - 500 * SECOND),
                LeapSecond.NONE,
                Lineage.unknown(-24),
                false,
                Long.MAX_VALUE);
        long origin = enter().receiveTime();
        desk.snapshot = right;
        Packet reply = ask(desk, origin, 21, 30);
        assertThat(reply.originTime()).isEqualTo(30);
        assertThat(nanos(reply.transmitTime())).isCloseTo(TIME + 3 * SECOND + Desk.HOLD_NANOS, within(1L));
    }

    @Test
    @TriesLimit("Departures kept for interleaved mode")
    void aClientWhoseDepartureWasPushedOutGetsABasicReply() {
        long origin = enter().receiveTime();
        for (int other = 0; other < 10 * 131_072; other++) {
            desk.now += 1000;
            desk.ask(request(1, 2, 3));
        }
        Packet basic = ask(desk, origin, 21, 30);
        assertThat(basic.originTime()).isEqualTo(30);
        assertThat(ask(desk, basic.receiveTime(), 31, 40).originTime()).isEqualTo(31);
    }

    /** Places are chosen by a hash, so a table that has taken as many as it holds has lost some. */
    @Test
    @TriesLimit("Departures kept for interleaved mode")
    void manyDeparturesOutlastAsManyOthersAsTheTableHolds() {
        long[] origins = new long[131_072];
        for (int client = 0; client < origins.length; client++) {
            desk.now += 1000;
            origins[client] = enter().receiveTime();
        }
        int kept = 0;
        for (int client = origins.length - 1; client >= 0; client -= 128) {
            desk.now += 1000;
            kept += ask(desk, origins[client], 21, 30).originTime() == 21 ? 1 : 0;
        }
        assertThat(kept).isGreaterThan(1024 / 3);
    }

    @Test
    void equalReceiveAndTransmitTimestampsAskForBasicMode() {
        Packet reply = ask(desk, enter().receiveTime(), 30, 30);
        assertThat(reply.transmitTime()).isGreaterThan(reply.receiveTime());
    }

    @Test
    void aBasicClientThatEchoesTheTransmitTimestampCostsNothing() {
        ask(desk, ask(desk, 0, 0, 10).transmitTime(), 11, 20);
        assertThat(desk.slot.wantsDepartureStamp()).isFalse();
    }

    @Test
    void requestsOfOneInstantGetDistinctReceiveTimestamps() {
        desk.ask(request(1, 2, 3));
        long first = desk.reply().receiveTime();
        desk.ask(request(1, 2, 3));
        assertThat(desk.reply().receiveTime()).isNotEqualTo(first).isCloseTo(first, within(4L));
    }
}
