package io.gnomon.core.nts;

import static io.gnomon.core.nts.NtsServerModel.request;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.crypto.AesSiv;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Trailer;
import io.gnomon.testkit.TriesLimit;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NtsWorkerTest {
    private static final int ONE_COOKIE_REPLY = 220;
    private static final int NAK = 84;

    private final NtsServerModel server = new NtsServerModel();
    private final SessionKeys keys = server.newKeys();
    private final ByteBuf identifier = field(Trailer.NTS_UNIQUE_IDENTIFIER, new byte[32]);
    private final ByteBuf cookie = field(Trailer.NTS_COOKIE, server.issue(keys).getFirst());
    private final ByteBuf placeholder = field(Trailer.NTS_COOKIE_PLACEHOLDER, new byte[CookieCipher.COOKIE_LENGTH]);
    private final ByteBuf unknown = field(0x7777, new byte[24]);

    @Test
    void givesNoTimeForAnyAlteredBit() {
        ByteBuf request = request(server.establish());
        for (int i = 0; i < request.writerIndex(); i++) {
            for (int bit = 0; bit < 8; bit++) {
                ByteBuf reply = server.answer(request.copy().setByte(i, request.getByte(i) ^ (1 << bit)));
                assertThat(reply.writerIndex() == 0 || reply.getInt(Header.REFERENCE_ID) == ReferenceId.NTSN)
                        .as("byte %d, bit %d", i, bit)
                        .isTrue();
            }
        }
    }

    @Test
    void slotsOfOneWorkerKeepTheirRepliesApart() {
        List<NtsSession> clients = Stream.generate(server::establish).limit(16).toList();
        List<RequestAuthenticator> slots =
                Stream.generate(server.worker::newSlot).limit(16).toList();
        List<ByteBuf> packets = clients.stream().map(NtsServerModel::request).toList();
        for (int i = 0; i < 16; i++) {
            assertThat(NtsServerModel.verify(slots.get(i), packets.get(i)))
                    .isEqualTo(RequestAuthenticator.Result.AUTHENTIC);
        }
        for (int i = 0; i < 16; i++) {
            assertThat(clients.get(i).verify(NtsServerModel.seal(slots.get(i), packets.get(i), false)))
                    .isEqualTo(AssociationAuthenticator.Result.AUTHENTIC);
        }
    }

    @Test
    void answersARepeatedRequestWithAFreshNonce() {
        ByteBuf request = request(server.establish());
        assertThat(server.answer(request).slice(92, 16))
                .isNotEqualTo(server.answer(request).slice(92, 16));
    }

    /** Eighty would not fit in a datagram; 18 are the most that do. */
    @ParameterizedTest
    @ValueSource(ints = {7, 18})
    @TriesLimit("Cookies in a reply")
    void capsTheCookiesInAReply(int placeholders) {
        ByteBuf many = join(Collections.nCopies(placeholders, placeholder).toArray(ByteBuf[]::new));
        assertThat(replyLength(identifier, cookie, many)).isEqualTo(ONE_COOKIE_REPLY + 7 * 96);
    }

    @Test
    void countsOnlyAuthenticatedPlaceholdersOfTheRightLength() {
        assertThat(replyLength(identifier, cookie, field(Trailer.NTS_COOKIE_PLACEHOLDER, new byte[12])))
                .isEqualTo(ONE_COOKIE_REPLY);
        ByteBuf trailing = sealed(16, 0, join(), identifier, cookie).writeBytes(placeholder.copy());
        assertThat(server.answer(trailing).writerIndex()).isEqualTo(ONE_COOKIE_REPLY);
        ByteBuf encrypted = sealed(16, 0, join(placeholder, field(0x7777, new byte[0])), identifier, cookie);
        assertThat(server.answer(encrypted).writerIndex()).isEqualTo(ONE_COOKIE_REPLY + 96);
    }

    @Test
    void toleratesUnknownFieldsAndAnyOrder() {
        ByteBuf longer = field(Trailer.NTS_UNIQUE_IDENTIFIER, "x".repeat(64).getBytes(StandardCharsets.US_ASCII));
        ByteBuf reply = server.answer(sealed(16, 0, join(), unknown, cookie, longer, unknown));
        assertThat(reply.writerIndex()).isEqualTo(ONE_COOKIE_REPLY + 32);
        assertThat(reply.slice(Header.LENGTH, 68)).isEqualTo(longer);
    }

    @Test
    void demandsRoomForItsOwnNonce() {
        assertThat(server.answer(sealed(8, 0, join(), identifier, cookie)).writerIndex())
                .isZero();
        assertThat(server.answer(sealed(7, 9, join(), identifier, cookie)).writerIndex())
                .isEqualTo(ONE_COOKIE_REPLY);
    }

    @Test
    void dropsARequestWithoutExactlyOneIdentifierAndCookie() {
        assertThat(replyLength(cookie)).isZero();
        assertThat(replyLength(identifier)).isZero();
        assertThat(replyLength(identifier, identifier, cookie)).isZero();
        assertThat(replyLength(identifier, cookie, cookie)).isZero();
        assertThat(replyLength(field(Trailer.NTS_UNIQUE_IDENTIFIER, new byte[28]), cookie))
                .isZero();
    }

    @Test
    void naksAForeignCookieOrBrokenEncryptedFields() {
        assertThat(replyLength(identifier, field(Trailer.NTS_COOKIE, new byte[100])))
                .isEqualTo(NAK);
        assertThat(server.answer(sealed(16, 0, Unpooled.copyInt(0), identifier, cookie))
                        .writerIndex())
                .isEqualTo(NAK);
    }

    @Test
    void neverThrowsOrAmplifiesOnRandomFields() {
        SplittableRandom random = new SplittableRandom(3);
        int answered = 0;
        for (int round = 0; round < 10_000; round++) {
            ByteBuf packet = sealed(1 + random.nextInt(24), random.nextInt(20), join(placeholder), identifier, cookie);
            for (int i = random.nextInt(3); i > 0; i--) {
                int[] lengthOffsets = {50, 86, 182, 184, 186, 2 * random.nextInt(100)};
                packet.setShort(lengthOffsets[random.nextInt(6)], random.nextInt(1 << random.nextInt(17)));
            }
            int length = server.answer(packet).writerIndex();
            assertThat(length).isLessThanOrEqualTo(packet.writerIndex());
            answered += length > NAK ? 1 : 0;
        }
        assertThat(answered).isGreaterThan(1000);
    }

    private int replyLength(ByteBuf... fields) {
        return server.answer(sealed(16, 0, join(), fields)).writerIndex();
    }

    private ByteBuf sealed(int nonceLength, int padding, ByteBuf encrypted, ByteBuf... fields) {
        ByteBuf packet = Packet.request(6, 77).write(Unpooled.buffer()).writeBytes(join(fields));
        byte[] plain = ByteBufUtil.getBytes(encrypted);
        byte[] output = new byte[AesSiv.TAG_LENGTH + plain.length];
        AesSiv cipher = new AesSiv();
        cipher.setKey(keys.bytes(), SessionKeys.CLIENT_TO_SERVER);
        cipher.associate(ByteBufUtil.getBytes(packet), 0, packet.writerIndex());
        cipher.associate(new byte[nonceLength], 0, nonceLength);
        cipher.seal(plain, 0, plain.length, output, 0);
        ByteBuf body = Unpooled.buffer().writeShort(nonceLength).writeShort(output.length);
        body.writeZero(Fields.padded(nonceLength)).writeBytes(output).writeZero(padding & -4);
        return packet.writeBytes(field(Trailer.NTS_AUTHENTICATOR, ByteBufUtil.getBytes(body)));
    }

    private static ByteBuf field(int type, byte[] body) {
        return Unpooled.buffer().writeShort(type).writeShort(4 + body.length).writeBytes(body);
    }

    private static ByteBuf join(ByteBuf... parts) {
        return Unpooled.copiedBuffer(parts);
    }
}
