package io.gnomon.linux.bpf;

import io.gnomon.linux.Internal;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.Descriptor;

/** Holds a program on an interface until the last process that has this descriptor closes it, or ends. */
@Internal
public final class XdpLink implements AutoCloseable {
    private static final int BPF_LINK_CREATE = 28;
    private static final int BPF_LINK_UPDATE = 29;
    private static final int BPF_XDP = 37;
    private static final int XDP_FLAGS_SKB_MODE = 2;
    private static final int XDP_FLAGS_DRV_MODE = 4;

    // union bpf_attr, for BPF_LINK_CREATE
    private static final int PROG_FD = 0;
    private static final int TARGET_IFINDEX = 4;
    private static final int ATTACH_TYPE = 8;
    private static final int FLAGS = 12;

    // and for BPF_LINK_UPDATE
    private static final int LINK_FD = 0;
    private static final int NEW_PROG_FD = 4;

    private final Descriptor descriptor;

    /** Takes over the descriptor of a link, such as another process has sent. */
    public XdpLink(int descriptor) {
        this.descriptor = new Descriptor(descriptor, "an XDP link");
    }

    /** @param isNative in the driver, as opposed to the kernel's generic hook after it */
    public static XdpLink attach(XdpProgram program, int interfaceIndex, boolean isNative) throws SystemCallException {
        try (BpfCall call = new BpfCall()) {
            call.set(PROG_FD, program.descriptor.number()).set(TARGET_IFINDEX, interfaceIndex);
            call.set(ATTACH_TYPE, BPF_XDP).set(FLAGS, isNative ? XDP_FLAGS_DRV_MODE : XDP_FLAGS_SKB_MODE);
            return new XdpLink(call.run(BPF_LINK_CREATE, "attach the program"));
        }
    }

    /** Each frame meets either the old program or the new. */
    public void replace(XdpProgram program) throws SystemCallException {
        try (BpfCall call = new BpfCall()) {
            call.set(LINK_FD, descriptor.number()).set(NEW_PROG_FD, program.descriptor.number());
            call.run(BPF_LINK_UPDATE, "replace the program");
        }
    }

    public int descriptor() {
        return descriptor.number();
    }

    @Override
    public void close() {
        descriptor.close();
    }
}
