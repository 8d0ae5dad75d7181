package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.association.Association;
import io.gnomon.core.association.AssociationOptions;
import io.gnomon.core.association.BroadcastAssociation;
import io.gnomon.core.association.ClientAssociation;
import io.gnomon.core.association.LocalNode;
import io.gnomon.core.association.PeerAssociation;
import io.gnomon.core.association.Reception;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.nts.Validity;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.gnomon.core.wire.Trailer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * What associations and the NTS client make of the packets that they get. An input is a byte that picks the association,
 * and then packets, each after a byte of mends and two of length. The mends are what an honest or a keyed sender would
 * get right. A packet's own stamps count from the present.
 */
public final class ReplyFuzzer {
    private static final int KIND_MASK = 3;
    private static final int CLIENT = 0;
    private static final int ACTIVE_PEER = 1;
    private static final int PASSIVE_PEER = 2;
    private static final int BROADCAST = 3;
    private static final int INTERLEAVED = 4;
    private static final int KEYED = 8;
    private static final int NTS = 16;

    private static final int POLL_FIRST = 1;
    private static final int ECHO_TRANSMIT = 2;
    private static final int ECHO_RECEIVE = 4;
    private static final int ECHO_IDENTIFIER = 8;
    private static final int AUTHENTICATE = 16;

    private static final int KEY_ID = 3;
    private static final int IDENTIFIER_FIELD_LENGTH = 36;
    private static final int UNFRAGMENTED_LENGTH = 1232;
    private static final long PATH_NANOS = 10_000_000;
    private static final InetAddress REMOTE = InetAddress.ofLiteral("192.0.2.7");

    private final Host host = new Host();
    private final SplittableRandom random = new SplittableRandom(1);
    private final @Nullable AssociationAuthenticator authenticator;
    private final Association association;
    private ByteBuf request = Unpooled.buffer().writeZero(Header.LENGTH + IDENTIFIER_FIELD_LENGTH);
    private long nowLocalNanos;

    private ReplyFuzzer(int choice) {
        int kind = choice & KIND_MASK;
        if (kind == CLIENT && (choice & NTS) != 0) {
            Validity validity = new Validity(Host.START.minusSeconds(60), Host.START.plus(Duration.ofDays(90)));
            authenticator = new NtsSession(Secrets.SESSION, Collections.nCopies(8, new byte[100]), random, validity);
        } else {
            authenticator = (choice & KEYED) != 0 ? Secrets.key(KEY_ID) : null;
        }
        AssociationOptions options = new AssociationOptions(4, 10, true, (choice & INTERLEAVED) != 0, authenticator);
        LocalNode node = new LocalNode(host, id -> id == 0xc0000201, random);
        association = switch (kind) {
            case CLIENT -> new ClientAssociation(options, REMOTE, host, node, 0);
            case ACTIVE_PEER -> PeerAssociation.active(options, REMOTE, host, node, 0);
            case PASSIVE_PEER -> PeerAssociation.passive(options, REMOTE, host, node, 0);
            default -> new BroadcastAssociation(options, REMOTE, host, node, 0);
        };
    }

    public static void fuzzerInitialize() throws IOException {
        List<byte[]> seeds = new ArrayList<>();
        for (int choice : new int[] {0, INTERLEAVED, KEYED}) {
            seeds.add(seed(choice | CLIENT, Mode.SERVER, Mode.SERVER, Mode.SERVER));
            seeds.add(
                    seed(choice | ACTIVE_PEER, Mode.SYMMETRIC_PASSIVE, Mode.SYMMETRIC_PASSIVE, Mode.SYMMETRIC_ACTIVE));
            seeds.add(seed(choice | PASSIVE_PEER, Mode.SYMMETRIC_ACTIVE, Mode.SYMMETRIC_ACTIVE, Mode.SYMMETRIC_ACTIVE));
            seeds.add(seed(
                    choice | BROADCAST,
                    Mode.BROADCAST,
                    Mode.SERVER,
                    Mode.SERVER,
                    Mode.SERVER,
                    Mode.SERVER,
                    Mode.SERVER,
                    Mode.SERVER,
                    Mode.BROADCAST));
        }
        byte[] nts = seed(NTS, Mode.SERVER, Mode.SERVER, Mode.SERVER);
        check(samplesFrom(nts) == 3, "each reply of the NTS seed gives a sample");
        seeds.add(nts);
        Harness.start(seeds);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        if (input.length > 0) {
            var _ = samplesFrom(input);
        }
    }

    private static int samplesFrom(byte[] input) {
        ByteBuf in = Unpooled.wrappedBuffer(input);
        ReplyFuzzer run = new ReplyFuzzer(in.readByte());
        while (in.readableBytes() >= 3) {
            int mends = in.readByte();
            int length = Math.min(in.readUnsignedShort() % Header.MAX_DATAGRAM_LENGTH, in.readableBytes());
            if ((mends & POLL_FIRST) != 0) {
                run.poll();
            }
            run.receive(Unpooled.buffer().writeBytes(in, length), mends);
        }
        return run.host.samples();
    }

    private void poll() {
        long due = association.nextPollLocalNanos();
        if (due == Long.MAX_VALUE) {
            return;
        }
        check(due - nowLocalNanos < Duration.ofDays(7).toNanos(), "no packet puts the next poll off for a week");
        nowLocalNanos = Math.max(nowLocalNanos, due);
        ByteBuf next = Unpooled.buffer();
        if (association.poll(next, nowLocalNanos)) {
            check(new Trailer().parse(next, next.writerIndex()), "a request is well formed, whatever the cookies");
            check(next.writerIndex() <= UNFRAGMENTED_LENGTH, "a request needs no fragments");
            request = next;
        }
    }

    private void receive(ByteBuf packet, int mends) {
        boolean hasHeader = packet.writerIndex() >= Header.LENGTH;
        ByteBuf mended = Unpooled.wrappedBuffer(ByteBufUtil.getBytes(hasHeader ? mend(packet, mends) : packet));
        nowLocalNanos += PATH_NANOS;
        int before = host.samples();
        Reception reception = association.receive(mended, nowLocalNanos, nowLocalNanos);
        if (host.samples() > before) {
            check(
                    reception instanceof Reception.Answer answer
                            && answer.faults().isEmpty(),
                    "only a faultless answer gives a sample");
            check(authenticator == null || (mends & AUTHENTICATE) != 0, "only the holder of the key gives a sample");
            int after = host.samples();
            var _ = association.receive(mended, nowLocalNanos + 1, nowLocalNanos + 1);
            check(host.samples() == after, "a replay gives no sample");
        }
    }

    private ByteBuf mend(ByteBuf packet, int mends) {
        long now = Timestamps.fromUnixNanos(Host.START_NANOS + nowLocalNanos + PATH_NANOS / 2);
        for (int stamp : new int[] {Header.RECEIVE_TIME, Header.TRANSMIT_TIME}) {
            long ahead = packet.getLong(stamp);
            packet.setLong(stamp, ahead == 0 ? 0 : now + ahead);
        }
        if ((mends & (ECHO_TRANSMIT | ECHO_RECEIVE)) != 0) {
            packet.setLong(
                    Header.ORIGIN_TIME,
                    request.getLong((mends & ECHO_RECEIVE) != 0 ? Header.RECEIVE_TIME : Header.TRANSMIT_TIME));
        }
        if (authenticator instanceof NtsSession && (mends & ECHO_IDENTIFIER) != 0) {
            byte[] rest = ByteBufUtil.getBytes(packet, Header.LENGTH, packet.writerIndex() - Header.LENGTH);
            packet.writerIndex(Header.LENGTH).writeBytes(request, Header.LENGTH, IDENTIFIER_FIELD_LENGTH);
            if ((mends & AUTHENTICATE) == 0) {
                return packet.writeBytes(rest);
            }
            Secrets.seal(packet, rest, Secrets.TO_CLIENT);
        } else if (authenticator != null && (mends & AUTHENTICATE) != 0) {
            Secrets.key(KEY_ID).protect(packet);
        }
        return packet;
    }

    private static byte[] seed(int choice, int... modes) {
        ByteBuf seed = Unpooled.buffer().writeByte(choice);
        for (int mode : modes) {
            ByteBuf packet = new Packet(Leap.NONE, 4, mode, 2, 6, -20, 0.01, 0.01, 0x0a000001, 0, 0, 1, 1000)
                    .write(Unpooled.buffer());
            if (choice == NTS) {
                packet.writeShort(Trailer.NTS_COOKIE).writeShort(104).writeZero(100);
            }
            int echo = mode == Mode.BROADCAST ? 0 : ECHO_TRANSMIT;
            seed.writeByte(POLL_FIRST | echo | ECHO_IDENTIFIER | AUTHENTICATE)
                    .writeShort(packet.writerIndex())
                    .writeBytes(packet);
        }
        return ByteBufUtil.getBytes(seed);
    }
}
