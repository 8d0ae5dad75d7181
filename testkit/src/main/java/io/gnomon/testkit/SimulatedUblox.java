package io.gnomon.testkit;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/** The settings of a u-blox receiver, on a pseudo-terminal that stands for its first UART. */
public final class SimulatedUblox implements AutoCloseable {
    private static final int MON_VER = 0x0a04;
    private static final int CFG_PRT = 0x0600;
    private static final int CFG_MSG = 0x0601;
    private static final int CFG_CFG = 0x0609;
    private static final int CFG_TP5 = 0x0631;
    private static final int CFG_ITFM = 0x0639;
    private static final int CFG_TMODE2 = 0x063d;
    private static final int CFG_VALSET = 0x068a;
    private static final int CFG_VALGET = 0x068b;
    private static final int GSV = 0xf003;
    private static final Set<Integer> OLD_MESSAGES = Set.of(0x0103, 0x0107, 0x0126, 0x0a09, 0x0d01, 0x0d04, GSV);

    /** The M8N has no time mode, and only the F9T has keys. */
    public enum Model {
        M8N,
        M8T,
        F9T
    }

    private final Model model;
    private final int baud;
    private final Pty pty = new Pty();
    private final Map<Integer, byte[]> groups = new HashMap<>();
    private final Map<Integer, byte[]> rates = new HashMap<>();
    private final Map<Integer, byte[]> keys = new HashMap<>();
    private final ByteArrayOutputStream commands = new ByteArrayOutputStream();
    private final Thread thread;
    private volatile int refusedType;

    public SimulatedUblox(Model model, int baud) {
        this.model = model;
        this.baud = baud;
        HexFormat hex = HexFormat.of();
        groups.put(CFG_PRT, hex.parseHex("01000000c0080000802500000700030000000000"));
        groups.put(CFG_TP5, hex.parseHex("000100003200000040420f0040420f0000000000a08601000000000077000000"));
        groups.put(CFG_ITFM, hex.parseHex("f3ac622d1e030000"));
        if (model == Model.M8T) {
            groups.put(CFG_TMODE2, new byte[28]);
        }
        rates.put(GSV, hex.parseHex("f003010101010100"));
        keys.put(0x209100c5, new byte[] {1});
        keys.put(0x30050001, new byte[] {50, 0});
        thread = Thread.ofPlatform().daemon().start(this::run);
    }

    public Path device() {
        return pty.path();
    }

    /** From now on it refuses to be changed by this type of message. */
    public void refuse(int type) {
        refusedType = type;
    }

    /** The frames that changed something or saved it, as they came, since the last call. */
    public byte[] takeCommands() {
        synchronized (commands) {
            byte[] taken = commands.toByteArray();
            commands.reset();
            return taken;
        }
    }

    @Override
    public void close() {
        thread.interrupt();
        try {
            thread.join();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
        pty.close();
    }

    private void run() {
        ByteBuffer heard = ByteBuffer.allocate(8192).order(ByteOrder.LITTLE_ENDIAN);
        while (!Thread.currentThread().isInterrupted()) {
            byte[] bytes = pty.read();
            if (pty.isSetTo(baud)) {
                heard.put(bytes);
            }
            if (heard.position() >= 8 && heard.position() >= 8 + heard.getShort(4)) {
                byte[] frame = new byte[8 + heard.getShort(4)];
                heard.flip().get(frame).compact();
                answer(frame);
            }
            LockSupport.parkNanos(1_000_000);
        }
    }

    private void answer(byte[] frame) {
        int type = Short.toUnsignedInt(ByteBuffer.wrap(frame).getShort(2));
        byte[] payload = Arrays.copyOfRange(frame, 6, frame.length - 2);
        if (!Arrays.equals(frame, frame(type, payload))) {
            return;
        }
        pty.write(GnssMessages.bytes(GnssMessages.gsv()));
        if (type == MON_VER) {
            String version = "\0".repeat(40) + "PROTVER=" + (model == Model.F9T ? "29.20" : "22.00") + "\0MOD=" + model;
            pty.write(frame(type, Arrays.copyOf(GnssMessages.bytes(version), 100)));
            return;
        }
        boolean isPoll = type == CFG_VALGET || payload.length <= 2;
        if (!isPoll) {
            synchronized (commands) {
                commands.writeBytes(frame);
            }
        }
        boolean isAccepted = isPoll ? tell(type, payload) : type != refusedType && change(type, payload);
        pty.write(frame(isAccepted ? 0x0501 : 0x0500, new byte[] {frame[2], frame[3]}));
    }

    private boolean tell(int type, byte[] request) {
        byte[] answer = groups.get(type);
        if (type == CFG_VALGET && model == Model.F9T) {
            int key = ByteBuffer.wrap(request).order(ByteOrder.LITTLE_ENDIAN).getInt(4);
            byte[] value = keys.getOrDefault(key, new byte[valueBytes(key)]);
            answer = ByteBuffer.allocate(8 + value.length)
                    .put(request)
                    .put(value)
                    .put(0, (byte) 1)
                    .array();
        } else if (type == CFG_MSG && OLD_MESSAGES.contains(messageOf(request))) {
            answer = rates.getOrDefault(messageOf(request), Arrays.copyOf(request, 8));
        }
        if (answer != null) {
            pty.write(frame(type, answer));
        }
        return answer != null;
    }

    private boolean change(int type, byte[] payload) {
        if (type == CFG_VALSET && model == Model.F9T) {
            ByteBuffer items =
                    ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).position(4);
            while (items.hasRemaining()) {
                int key = items.getInt();
                byte[] value = new byte[valueBytes(key)];
                items.get(value);
                keys.put(key, value);
            }
            return true;
        }
        if (type == CFG_MSG) {
            rates.put(messageOf(payload), payload);
            return true;
        }
        return type == CFG_CFG || groups.replace(type, payload) != null;
    }

    private static int messageOf(byte[] payload) {
        return Short.toUnsignedInt(ByteBuffer.wrap(payload).getShort());
    }

    private static int valueBytes(int key) {
        return switch (key >> 28) {
            case 4 -> 4;
            case 3 -> 2;
            default -> 1;
        };
    }

    private static byte[] frame(int type, byte[] payload) {
        return GnssMessages.bytes(GnssMessages.frame(type, payload.length, fields -> fields.put(payload)));
    }
}
