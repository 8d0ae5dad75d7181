package io.gnomon.server.xdp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Counters;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Service;
import io.gnomon.core.serve.Slot;
import io.gnomon.core.serve.XdpClock;
import io.gnomon.core.serve.XdpRules.Destination;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.core.wire.Trailer;
import io.gnomon.linux.bpf.XdpProgram;
import io.gnomon.linux.bpf.XdpProgram.Action;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.testkit.Prerequisites;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Two servers with the same key, rules and virtual clock. One has only Java's responder. The other has the program, in
 * the real kernel, before it.
 */
final class Twins implements AutoCloseable {
    /** What the program reads as the boot clock. Time passes by dating its record earlier. */
    static final int BOOT_NANOS = 2_000_000_000;

    private static final long CALL_KTIME_GET_BOOT_NS = 125L << 32 | 0x85;
    private static final long SET_RESULT_TO_BOOT_NANOS = (long) BOOT_NANOS << 32 | 0xb7;

    final Server plain;
    final Server withProgram;
    ClockSnapshot snapshot;
    long nowLocalNanos;
    long hostOffsetNanos;

    /** How far the program's timestamps may be from Java's. */
    long toleranceNanos = 3;

    private final Map<Destination, ListenerRules> destinations;
    private final ProgramLoader loader;
    private final XdpProgram program;
    private long recordAgeNanos;

    Twins(Map<Destination, ListenerRules> destinations, ClientPolicy policy) throws IOException {
        Prerequisites.isolation();
        this.destinations = destinations;
        plain = new Server(policy);
        withProgram = new Server(policy);
        ByteBuffer object = ByteBuffer.wrap(ProgramLoader.compiledProgram()).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 0; at + Long.BYTES <= object.limit(); at += Long.BYTES) {
            if (object.getLong(at) == CALL_KTIME_GET_BOOT_NS) {
                object.putLong(at, SET_RESULT_TO_BOOT_NANOS);
            }
        }
        loader = new ProgramLoader(object.array(), Frame.DSCP);
        withProgram.service.share(loader.memory);
        program = loader.load(destinations, policy);
    }

    /**
     * Gives the program the record that was written this long ago by the boot clock.
     *
     * @param slewBefore how much faster than the local clock the boot clock ran until the record was written
     */
    void writeRecord(long ageNanos, double slewBefore, double slewSince) {
        recordAgeNanos = ageNanos;
        long localNanos = nowLocalNanos - Math.round(ageNanos / (1 + slewSince));
        long earlier = XdpClock.RENEWAL_NANOS;
        XdpClock clock = new XdpClock(loader.memory);
        clock.write(
                snapshot, BOOT_NANOS - ageNanos - earlier, localNanos - Math.round(earlier / (1 + slewBefore)), 0, 0);
        clock.write(snapshot, BOOT_NANOS - ageNanos, localNanos, hostOffsetNanos, 0);
    }

    /** From now on the program's records are written as in the server, by these clocks. */
    ClockRenewal renewFrom(PublishedClock published, HostClocks clocks) {
        ClockRenewal renewal = new ClockRenewal(published, clocks);
        renewal.start(new XdpClock(loader.memory));
        return renewal;
    }

    /** The program alone. The array is left with what it made of the frame. */
    Action run(byte[] frame) throws IOException {
        return program.run(frame);
    }

    /** Gives the frame to both, and fails unless the program passes it up untouched or does as Java does. */
    Action compare(byte[] bytes) throws IOException {
        byte[] result = bytes.clone();
        Action action = program.run(result);
        String name = HexFormat.of().formatHex(bytes);
        Frame request = Frame.read(bytes).filter(frame -> rules(frame) != null).orElse(null);
        byte[] expected = request == null ? null : plain.answer(request);
        if (action == Action.PASS) {
            assertThat(result).as(name).isEqualTo(bytes);
            if (request != null) {
                withProgram.answer(request);
            }
            return action;
        }
        assertThat(request).as("what the host would deliver of %s", name).isNotNull();
        assertThat(action).as(name).isEqualTo(expected == null ? Action.DROP : Action.TRANSMIT);
        if (expected != null) {
            Frame reply = Frame.read(result).orElseThrow();
            byte[] frame = request.reply(reply.payload()).bytes(Frame.DSCP);
            // The tag goes back as it came, with its priority.
            assertThat(result)
                    .as(name)
                    .endsWith(Arrays.copyOfRange(frame, request.vlan() == 0 ? 14 : 18, frame.length));
            assertThat(result).as(name).startsWith(Arrays.copyOf(frame, 12));
            assertThat(reply.vlan()).as(name).isEqualTo(request.vlan());
            assertSameReply(reply.payload(), expected);
        }
        return action;
    }

    /** Byte for byte, but for the timestamps' rounding, the allowance for slewing, and a smear as of the record. */
    void assertSameReply(byte[] actual, byte[] expected) {
        ByteBuffer ours = ByteBuffer.wrap(actual.clone());
        ByteBuffer java = ByteBuffer.wrap(expected);
        double allowanceNanos =
                (ours.getInt(Header.ROOT_DISPERSION) - java.getInt(Header.ROOT_DISPERSION)) * 1e9 / 65536;
        // The most is from 11% fast to 11% slow; the field's step is 15.3 us.
        assertThat(allowanceNanos).isBetween(0.0, recordAgeNanos * 0.223 + 2 * 15_300);
        ours.putInt(Header.ROOT_DISPERSION, java.getInt(Header.ROOT_DISPERSION));
        for (int field : new int[] {Header.RECEIVE_TIME, Header.TRANSMIT_TIME}) {
            long errorNanos = Math.abs(Timestamps.differenceNanos(ours.getLong(field), java.getLong(field)));
            assertThat(errorNanos).isLessThanOrEqualTo(toleranceNanos);
            assertThat((double) errorNanos).isLessThan(allowanceNanos + 15_300);
            assertThat(ours.getLong(field) & 1).isEqualTo(java.getLong(field) & 1);
            ours.putLong(field, java.getLong(field));
        }
        if (ours.get(Header.REFERENCE_ID) == (byte) 254 && java.get(Header.REFERENCE_ID) == (byte) 254) {
            // The other 24 bits are the smear, with a sign. It moves by one of their units in 20 ms.
            int difference = ours.getInt(Header.REFERENCE_ID) - java.getInt(Header.REFERENCE_ID);
            assertThat(difference << Byte.SIZE >> Byte.SIZE).isCloseTo(0, within(4));
            ours.putInt(Header.REFERENCE_ID, java.getInt(Header.REFERENCE_ID));
        }
        assertThat(HexFormat.of().formatHex(ours.array()))
                .isEqualTo(HexFormat.of().formatHex(expected));
    }

    void assertSameCounts() {
        assertThat(withProgram.service.totals(0, nowLocalNanos))
                .usingRecursiveComparison()
                .ignoringFields("latency")
                .isEqualTo(plain.service.totals(0, nowLocalNanos));
    }

    @Override
    public void close() {
        program.close();
    }

    private ListenerRules rules(Frame frame) {
        return destinations.get(new Destination(frame.toHardware(), frame.vlan(), frame.to(), frame.toPort()));
    }

    /** One worker, which knows no key. */
    final class Server implements RequestAuthenticator {
        final Service service;
        private final Counters counters;
        private final Map<ListenerRules, Responder> responders = new HashMap<>();
        private final Slot slot = new Slot(Unpooled.wrappedBuffer(new byte[Header.MAX_DATAGRAM_LENGTH]), this);

        Server(ClientPolicy policy) {
            service = new Service(policy, new SplittableRandom(24));
            counters = service.newCounters();
        }

        /** Null for none. */
        byte[] answer(Frame request) {
            Responder responder =
                    responders.computeIfAbsent(rules(request), rules -> service.newResponder(rules, counters));
            responder.begin(snapshot, nowLocalNanos, hostOffsetNanos);
            slot.packet().setBytes(0, request.payload());
            slot.arrived(
                    request.payload().length,
                    request.from().high(),
                    request.from().low(),
                    request.fromPort(),
                    false,
                    nowLocalNanos);
            responder.identify(new Slot[] {slot}, 1);
            Outcome outcome = responder.answer(slot);
            return outcome.isAnswered()
                    ? ByteBufUtil.getBytes(slot.packet(), 0, responder.finish(slot, nowLocalNanos))
                    : null;
        }

        @Override
        public Result verify(ByteBuf packet, int length, Trailer trailer) {
            return Result.REFUSED;
        }

        @Override
        public int seal(ByteBuf packet) {
            throw new AssertionError("nothing verifies");
        }
    }
}
