package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.crypto.Keystream;
import io.gnomon.core.nts.CookieCipher;
import io.gnomon.core.nts.CookieKeyRing;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.Counters;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.core.serve.Responder;
import io.gnomon.core.serve.Service;
import io.gnomon.core.serve.Slot;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Trailer;
import io.gnomon.server.auth.WorkerAuthenticators;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * The responder, with real keys and cookies. An input is a byte of circumstances, a byte that says how to authenticate
 * the datagram, a byte that picks the key or counts the bytes to encrypt, and the datagram.
 */
public final class RequestFuzzer {
    private static final int PREFIX_LENGTH = 3;
    private static final int CLIENT_MASK = 3;
    private static final int TO_GROUP = 4;
    private static final int FROM_NTP_PORT = 8;
    private static final int STRICT_LISTENER = 16;

    private static final int AS_IT_IS = 0;
    private static final int WITH_MAC = 1;
    private static final int WITH_NTS = 2;

    /** One who is exempt from the rate limit, one who is not, one who is denied, and a peer. */
    private static final List<IpAddress> CLIENTS = Stream.of("192.0.2.1", "2001:db8::1", "198.51.100.1", "192.0.2.2")
            .map(text -> IpAddress.of(InetAddress.ofLiteral(text)))
            .toList();

    private static final SplittableRandom RANDOM = new SplittableRandom(1);
    private static final CookieKeys COOKIE_KEYS =
            CookieKeyRing.create(Host.START, RANDOM).keys();

    /** Kept between inputs, as in a server: its tables are too large to make for each. */
    private static final Service SERVICE = new Service(
            new ClientPolicy(
                    new AccessRules(networks("0.0.0.0/0", "::/0"), networks("198.51.100.0/24"), ReferenceId.DENY),
                    new RateLimit(true, 250_000_000, 4, networks("192.0.2.0/24"), true)),
            RANDOM);

    private static final Counters COUNTERS = SERVICE.newCounters();
    private static final Responder PLAIN = SERVICE.newResponder(ListenerRules.PLAIN, COUNTERS);
    private static final Responder STRICT = SERVICE.newResponder(new ListenerRules(true, true, true), COUNTERS);
    private static final WorkerAuthenticators AUTHENTICATORS =
            new WorkerAuthenticators(() -> Secrets.KEYS, () -> COOKIE_KEYS, RANDOM);
    private static final Map<Outcome, Long> OUTCOMES = new EnumMap<>(Outcome.class);

    private static long nowLocalNanos;

    private RequestFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        SERVICE.setPeerGate((_, _, low, _, _) -> low == CLIENTS.getLast().low());
        byte[] cookie = new CookieCipher(() -> COOKIE_KEYS, new Keystream(RANDOM))
                .issue(Secrets.SESSION)
                .getFirst();
        ByteBuf plain = Packet.request(6, 77).write(Unpooled.buffer());
        ByteBuf identified = field(plain.copy(), Trailer.NTS_UNIQUE_IDENTIFIER, new byte[32]);
        ByteBuf nts = field(identified.copy(), Trailer.NTS_COOKIE, cookie);
        ByteBuf hungry = field(nts.copy(), Trailer.NTS_COOKIE_PLACEHOLDER, new byte[cookie.length]);
        ByteBuf sealed = nts.copy();
        Secrets.seal(sealed, new byte[0], Secrets.TO_SERVER);
        List<byte[]> seeds = new ArrayList<>(List.of(
                seed(AS_IT_IS, 0, plain),
                seed(AS_IT_IS, 0, identified),
                seed(AS_IT_IS, 0, sealed),
                seed(WITH_NTS, 0, hungry),
                seed(WITH_NTS, 4 + cookie.length, hungry)));
        for (int key = 0; key < 4; key++) {
            seeds.add(seed(WITH_MAC, key, identified));
            seeds.add(seed(WITH_MAC, key, plain.copy().setByte(Header.FLAGS, 0x1b)));
        }
        seeds.forEach(seed -> check(answer(seed) == Outcome.SERVED, "each seed is served"));
        Harness.start(seeds);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        if (input.length >= PREFIX_LENGTH) {
            var _ = answer(input);
        }
    }

    private static Outcome answer(byte[] input) {
        byte[] request = datagram(input);
        // With no spare room, so that reading or writing past the request throws.
        ByteBuf packet =
                Unpooled.wrappedBuffer(Arrays.copyOf(request, Math.min(request.length, Header.MAX_DATAGRAM_LENGTH)));
        Slot slot = new Slot(packet, AUTHENTICATORS.get());
        IpAddress client = CLIENTS.get(input[0] & CLIENT_MASK);
        boolean isStrict = (input[0] & STRICT_LISTENER) != 0;
        Responder responder = isStrict ? STRICT : PLAIN;
        int port = (input[0] & FROM_NTP_PORT) != 0 ? Header.NTP_PORT : 50_000;
        nowLocalNanos += 10_000_000;
        responder.begin(Host.CLOCK, nowLocalNanos, 0);
        slot.arrived(request.length, client.high(), client.low(), port, (input[0] & TO_GROUP) != 0, nowLocalNanos);
        responder.identify(new Slot[] {slot}, 1);
        Outcome outcome = responder.answer(slot);
        OUTCOMES.merge(outcome, 1L, Long::sum);
        if (outcome.isAnswered()) {
            int length = responder.finish(slot, nowLocalNanos + 5000);
            checkReply(Unpooled.wrappedBuffer(request), packet.writerIndex(length));
            check(!isStrict || length > Header.LENGTH, "a listener that requires authentication sends no bare reply");
            if (input[1] == WITH_MAC && !hasNtsFields(request)) {
                checkMac(request, packet, keyId(input));
            }
        }
        if (nowLocalNanos % 1_000_000_000 == 0) {
            SERVICE.totals(0, nowLocalNanos)
                    .byOutcome()
                    .forEach((each, count) -> check(
                            count.equals(OUTCOMES.getOrDefault(each, 0L)),
                            "each datagram is counted once, under its outcome"));
        }
        return outcome;
    }

    private static void checkReply(ByteBuf request, ByteBuf reply) {
        Packet asked = Packet.read(request);
        Packet answered = Packet.read(reply);
        check(reply.writerIndex() <= request.writerIndex(), "a reply is no longer than its request");
        check(new Trailer().parse(reply, reply.writerIndex()), "a reply is well formed");
        check(
                asked.mode() == Mode.CLIENT
                        || asked.mode() == Mode.SYMMETRIC_ACTIVE
                        || (asked.mode() == Mode.NONE && asked.version() == 1),
                "only a request is answered");
        check(answered.mode() != Mode.CLIENT && answered.mode() != Mode.SYMMETRIC_ACTIVE, "a reply asks for no reply");
        check(answered.version() == asked.version(), "a reply has its request's version");
        check(
                answered.originTime() == asked.transmitTime() || answered.originTime() == asked.receiveTime(),
                "a reply echoes its request");
    }

    /** The datagram's own bytes may make the appended MAC part of a field, or of a longer MAC. */
    private static void checkMac(byte[] request, ByteBuf reply, int keyId) {
        AssociationAuthenticator key = Secrets.key(keyId);
        check(
                key.verify(Unpooled.wrappedBuffer(request)) != AssociationAuthenticator.Result.AUTHENTIC
                        || key.verify(reply) == AssociationAuthenticator.Result.AUTHENTIC,
                "a reply to a MAC has a MAC of the same key");
    }

    private static boolean hasNtsFields(byte[] request) {
        Trailer trailer = new Trailer();
        return trailer.parse(Unpooled.wrappedBuffer(request), request.length) && trailer.hasNtsFields();
    }

    private static byte[] datagram(byte[] input) {
        ByteBuf packet = Unpooled.buffer().writeBytes(input, PREFIX_LENGTH, input.length - PREFIX_LENGTH);
        int trailerLength = packet.writerIndex() - Header.LENGTH;
        if (input[1] == WITH_MAC && trailerLength >= 0 && packet.writerIndex() <= Header.MAX_DATAGRAM_LENGTH) {
            Secrets.key(keyId(input)).protect(packet);
        } else if (input[1] == WITH_NTS && trailerLength >= 0) {
            int plainLength = Math.min(Byte.toUnsignedInt(input[2]), trailerLength);
            packet.writerIndex(packet.writerIndex() - plainLength);
            Secrets.seal(
                    packet, Arrays.copyOfRange(input, input.length - plainLength, input.length), Secrets.TO_SERVER);
        }
        return ByteBufUtil.getBytes(packet);
    }

    private static int keyId(byte[] input) {
        return 1 + (input[2] & 3);
    }

    private static byte[] seed(int authentication, int argument, ByteBuf datagram) {
        return ByteBufUtil.getBytes(Unpooled.buffer()
                .writeByte(0)
                .writeByte(authentication)
                .writeByte(argument)
                .writeBytes(datagram.slice()));
    }

    private static ByteBuf field(ByteBuf packet, int type, byte[] body) {
        return packet.writeShort(type).writeShort(4 + body.length).writeBytes(body);
    }

    private static NetworkSet networks(String... networks) {
        return new NetworkSet(Stream.of(networks).map(Network::parse).toList());
    }
}
