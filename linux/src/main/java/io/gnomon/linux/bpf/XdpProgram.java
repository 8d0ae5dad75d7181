package io.gnomon.linux.bpf;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.gnomon.linux.Errno;
import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import net.fornwall.jelf.ElfFile;
import net.fornwall.jelf.ElfRelocation;
import net.fornwall.jelf.ElfRelocationSection;

/** A program that the kernel has verified. It lasts while this is open, or a link uses it. */
@Internal
public final class XdpProgram implements AutoCloseable {
    private static final int BPF_PROG_LOAD = 5;
    private static final int BPF_PROG_TEST_RUN = 10;
    private static final int BPF_PROG_TYPE_XDP = 6;

    // struct bpf_insn. The load of an address takes two.
    private static final int INSTRUCTION_BYTES = 8;
    private static final int REGISTERS = 1;
    private static final int IMMEDIATE = 4;
    private static final int SOURCE_IS_MAP = 1 << 4;
    private static final int SOURCE_IS_MAP_VALUE = 2 << 4;

    // union bpf_attr, for BPF_PROG_LOAD
    private static final int PROG_TYPE = 0;
    private static final int INSN_CNT = 4;
    private static final int INSNS = 8;
    private static final int LICENSE = 16;
    private static final int LOG_LEVEL = 24;
    private static final int LOG_SIZE = 28;
    private static final int LOG_BUF = 32;
    private static final int PROG_NAME = 48;

    // and for BPF_PROG_TEST_RUN
    private static final int PROG_FD = 0;
    private static final int RETVAL = 4;
    private static final int DATA_SIZE_IN = 8;
    private static final int DATA_SIZE_OUT = 12;
    private static final int DATA_IN = 16;
    private static final int DATA_OUT = 24;

    /** Only the verifier's complaint and its statistics, without the trace that leads there. */
    private static final int BPF_LOG_STATS = 4;

    private static final int LOG_BYTES = 4096;
    private static final int ATTEMPTS = 5;

    /** What the program says to do with a frame, in the order of {@code enum xdp_action}. */
    @Internal
    public enum Action {
        ABORTED,
        DROP,
        PASS,
        TRANSMIT,
        REDIRECT
    }

    final Descriptor descriptor;

    private XdpProgram(Descriptor descriptor) {
        this.descriptor = descriptor;
    }

    /**
     * Loads the section {@code xdp} of an object file, which is one function.
     *
     * @param variable an array whose one value is the extern variable of its name
     * @param maps one for each other extern, by name
     */
    public static XdpProgram load(String name, byte[] object, BpfMap variable, List<BpfMap> maps) throws IOException {
        ByteBuffer code = link(ElfFile.from(object), variable, maps);
        try (BpfCall call = new BpfCall()) {
            call.set(PROG_TYPE, BPF_PROG_TYPE_XDP).setName(PROG_NAME, name);
            call.set(INSN_CNT, code.remaining() / INSTRUCTION_BYTES).point(INSNS, code);
            call.pointToNew(LICENSE, 16).setString(0, "Apache-2.0");
            MemorySegment log =
                    call.set(LOG_LEVEL, BPF_LOG_STATS).set(LOG_SIZE, LOG_BYTES).pointToNew(LOG_BUF, LOG_BYTES);
            for (int attempt = 1; ; attempt++) {
                try {
                    return new XdpProgram(new Descriptor(call.run(BPF_PROG_LOAD, "load the program"), name));
                } catch (SystemCallException e) {
                    // Any signal makes the verifier give up with EAGAIN.
                    if (e.errno() != Errno.EAGAIN || attempt == ATTEMPTS) {
                        String complaint = log.getString(0).lines().findFirst().orElse("");
                        throw complaint.isEmpty()
                                ? e
                                : new SystemCallException("load the program (" + complaint + ")", e.errno());
                    }
                }
            }
        }
    }

    /** Runs the program on a frame that is on no interface, and leaves in the array what the program made of it. */
    public Action run(byte[] frame) throws SystemCallException {
        try (BpfCall call = new BpfCall()) {
            call.set(PROG_FD, descriptor.number()).point(DATA_IN, ByteBuffer.wrap(frame));
            call.set(DATA_SIZE_IN, frame.length).set(DATA_SIZE_OUT, frame.length);
            MemorySegment result = call.pointToNew(DATA_OUT, frame.length);
            call.run(BPF_PROG_TEST_RUN, "run the program");
            MemorySegment.copy(result, JAVA_BYTE, 0, frame, 0, frame.length);
            return Action.values()[call.get(RETVAL)];
        }
    }

    @Override
    public void close() {
        descriptor.close();
    }

    /** Puts a map's descriptor into each instruction that loads the address of an extern. */
    private static ByteBuffer link(ElfFile object, BpfMap variable, List<BpfMap> maps) {
        ByteBuffer code =
                ByteBuffer.wrap(object.firstSectionByName("xdp").getData()).order(ByteOrder.LITTLE_ENDIAN);
        for (ElfRelocation relocation : ((ElfRelocationSection) object.firstSectionByName(".relxdp")).relocations) {
            String symbol = relocation.getSymbol().getName();
            boolean isVariable = symbol.equals(variable.name);
            BpfMap map = isVariable
                    ? variable
                    : maps.stream()
                            .filter(each -> each.name.equals(symbol))
                            .findFirst()
                            .orElseThrow(() -> new IllegalArgumentException("the program needs a map " + symbol));
            int at = (int) relocation.r_offset;
            int offsetInVariable = code.getInt(at + IMMEDIATE);
            code.put(at + REGISTERS, (byte)
                            (code.get(at + REGISTERS) | (isVariable ? SOURCE_IS_MAP_VALUE : SOURCE_IS_MAP)))
                    .putInt(at + IMMEDIATE, map.descriptor.number())
                    .putInt(at + INSTRUCTION_BYTES + IMMEDIATE, offsetInVariable);
        }
        return code;
    }
}
