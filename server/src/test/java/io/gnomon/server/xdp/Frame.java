package io.gnomon.server.xdp;

import io.gnomon.core.wire.IpAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/** A UDP datagram in an Ethernet frame, written and read by the RFCs and with no code of the product. */
@SuppressWarnings("ArrayRecordComponent") // Frames are compared by their bytes.
record Frame(
        long toHardware,
        long fromHardware,
        int vlan,
        IpAddress from,
        IpAddress to,
        int fromPort,
        int toPort,
        byte[] payload) {
    /** What the program is told to mark its replies with. */
    static final int DSCP = 46;

    private static final int UDP = 17;

    /** With no DSCP, so that a program which merely echoed a request's would fail. */
    byte[] bytes() {
        return bytes(0);
    }

    /** As gnomon's replies have it: a hop limit of 64, and for IPv4 "don't fragment". */
    byte[] bytes(int dscp) {
        int udpLength = 8 + payload.length;
        ByteBuffer frame = ByteBuffer.allocate(udpOffset() + udpLength);
        frame.putShort((short) (toHardware >> 32)).putInt((int) toHardware);
        frame.putShort((short) (fromHardware >> 32)).putInt((int) fromHardware);
        if (vlan != 0) {
            frame.putShort((short) 0x8100).putShort((short) vlan);
        }
        if (from.isIpv4()) {
            frame.putShort((short) 0x0800)
                    .putShort((short) (0x4500 | dscp << 2))
                    .putShort((short) (20 + udpLength));
            frame.putInt(0x4000).put((byte) 64).put((byte) UDP).putShort((short) 0);
            frame.putInt((int) from.low()).putInt((int) to.low());
        } else {
            frame.putShort((short) 0x86dd)
                    .putInt(6 << 28 | dscp << 22)
                    .putShort((short) udpLength)
                    .put((byte) UDP)
                    .put((byte) 64);
            frame.putLong(from.high()).putLong(from.low()).putLong(to.high()).putLong(to.low());
        }
        frame.putShort((short) fromPort)
                .putShort((short) toPort)
                .putShort((short) udpLength)
                .putShort((short) 0);
        return withChecksums(frame.put(payload).array());
    }

    /** Mends the checksums of these bytes, which are this frame's but for some damage. */
    byte[] withChecksums(byte[] bytes) {
        ByteBuffer frame = ByteBuffer.wrap(bytes);
        int udp = udpOffset();
        if (from.isIpv4()) {
            frame.putShort(udp - 10, (short) 0).putShort(udp - 10, (short) ~sum(bytes, udp - 20, udp, 0));
        }
        frame.putShort(udp + 6, (short) 0);
        int check = ~sum(bytes, udp, bytes.length, pseudoHeaderSum(bytes, udp, from.isIpv4())) & 0xffff;
        return frame.putShort(udp + 6, (short) (check == 0 ? 0xffff : check)).array();
    }

    int udpOffset() {
        return (vlan == 0 ? 14 : 18) + (from.isIpv4() ? 20 : 40);
    }

    Frame reply(byte[] answer) {
        return new Frame(fromHardware, toHardware, vlan, to, from, toPort, fromPort, answer);
    }

    /** Empty unless a host would hand the datagram to a socket, or if it has options, fragments or padding. */
    static Optional<Frame> read(byte[] bytes) {
        ByteBuffer frame = ByteBuffer.wrap(bytes);
        int ip = frame.getChar(12) == 0x8100 ? 18 : 14;
        boolean isIpv4 = bytes.length > ip && frame.getChar(ip - 2) == 0x0800;
        int udp = ip + (isIpv4 ? 20 : 40);
        if (bytes.length < udp + 8 || frame.getChar(udp + 4) != bytes.length - udp) {
            return Optional.empty();
        }
        boolean isSound = isIpv4
                ? bytes[ip] == 0x45
                        && frame.getChar(ip + 2) == bytes.length - ip
                        && (frame.getChar(ip + 6) & 0x3fff) == 0
                        && bytes[ip + 9] == UDP
                        && sum(bytes, ip, udp, 0) == 0xffff
                : frame.getChar(ip - 2) == 0x86dd
                        && bytes[ip] >> 4 == 6
                        && frame.getChar(ip + 4) == bytes.length - udp
                        && bytes[ip + 6] == UDP;
        int check = frame.getChar(udp + 6);
        int pseudoHeader = pseudoHeaderSum(bytes, udp, isIpv4);
        boolean isSummed =
                check == 0 ? isIpv4 : check == pseudoHeader || sum(bytes, udp, bytes.length, pseudoHeader) == 0xffff;
        int length = isIpv4 ? 4 : 16;
        return !isSound || !isSummed
                ? Optional.empty()
                : Optional.of(new Frame(
                        frame.getLong(0) >>> 16,
                        frame.getLong(6) >>> 16,
                        ip == 18 ? frame.getChar(14) & 0xfff : 0,
                        IpAddress.of(Arrays.copyOfRange(bytes, udp - 2 * length, udp - length)),
                        IpAddress.of(Arrays.copyOfRange(bytes, udp - length, udp)),
                        frame.getChar(udp),
                        frame.getChar(udp + 2),
                        Arrays.copyOfRange(bytes, udp + 8, bytes.length)));
    }

    private static int pseudoHeaderSum(byte[] bytes, int udp, boolean isIpv4) {
        return sum(bytes, udp - (isIpv4 ? 8 : 32), udp, UDP + bytes.length - udp);
    }

    private static int sum(byte[] bytes, int from, int to, int start) {
        int sum = start;
        for (int at = from; at < to; at++) {
            sum += (bytes[at] & 0xff) << ((at - from) % 2 == 0 ? 8 : 0);
        }
        while (sum > 0xffff) {
            sum = (sum & 0xffff) + (sum >> 16);
        }
        return sum;
    }
}
