package io.gnomon.server.xdp;

import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.XdpRules.Destination;
import io.gnomon.core.status.XdpStatus.Attachment;
import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.bpf.XdpLink;
import io.gnomon.linux.bpf.XdpProgram;
import io.gnomon.linux.net.Link;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps the program on one interface, with the present rules, while the interface and its addresses come and go. */
final class InterfaceProgram {
    private final String name;
    private final EventLoop control;
    private boolean mayInherit;
    private @Nullable Hold hold;

    /** Those of the latest attempt, even a failed one, since loading a program is too costly to repeat in vain. */
    private @Nullable Rules tried;

    private @Nullable String failure;

    private record Hold(int interfaceIndex, XdpLink link, Link.Xdp mode, Handover handover) {}

    private record Rules(int interfaceIndex, Map<Destination, ListenerRules> destinations, ClientPolicy policy) {}

    /** @param isTakeOver the gnomon that has the interface now may be asked for it */
    InterfaceProgram(String name, EventLoop control, boolean isTakeOver) {
        this.name = name;
        this.control = control;
        mayInherit = isTakeOver;
    }

    Attachment refresh(ProgramLoader loader, HostNetwork network, List<OpenPort> ports, ClientPolicy policy) {
        Link device = network.find(name).orElse(null);
        if (device == null || !device.isEthernet()) {
            detach();
            return status(device == null ? XdpAdvice.NO_INTERFACE : XdpAdvice.NOT_ETHERNET);
        }
        if (hold == null && ports.isEmpty()) {
            // No port is bound yet. Attach nothing, since the start may still fail, as for a port in use.
            return status(XdpAdvice.NO_LISTENER);
        }
        if (hold != null && !isSound(hold, device, network)) {
            detach();
            // The next look shows the interface without gnomon's own program.
            return status(XdpAdvice.CHANGED);
        }
        if (hold == null && device.xdp() != Link.Xdp.NONE && !inherit(device)) {
            tried = null;
            return status(XdpAdvice.OCCUPIED);
        }
        mayInherit = false;
        if (hold != null && hold.handover().offer(hold.link())) {
            // The link may have the program of a predecessor, or of a successor that has ended.
            tried = null;
        } else if (hold != null && hold.handover().isGivenAway()) {
            return status(XdpAdvice.TAKEN_OVER);
        }
        Rules rules = new Rules(device.index(), network.destinations(device, ports), policy);
        if (!rules.equals(tried)) {
            install(loader, rules, device, network);
        }
        return status(failure == null && rules.destinations().isEmpty() ? XdpAdvice.NO_LISTENER : failure);
    }

    void detach() {
        if (hold != null) {
            hold.handover().withdraw();
            hold.link().close();
        }
        hold = null;
        tried = null;
    }

    private static boolean isSound(Hold hold, Link device, HostNetwork network) {
        return hold.interfaceIndex() == device.index()
                && device.xdp() != Link.Xdp.NONE
                && (hold.mode() != Link.Xdp.NATIVE || network.canSendNatively(device));
    }

    private boolean inherit(Link device) {
        Handover handover = new Handover(control, device.index());
        XdpLink link = mayInherit ? handover.receive() : null;
        mayInherit = false;
        hold = link == null ? null : new Hold(device.index(), link, device.xdp(), handover);
        return hold != null;
    }

    private void install(ProgramLoader loader, Rules rules, Link device, HostNetwork network) {
        try (XdpProgram program = loader.load(rules.destinations(), rules.policy())) {
            if (hold == null) {
                hold = attach(program, device.index(), network.canSendNatively(device));
                hold.handover().offer(hold.link());
            } else {
                hold.link().replace(program);
            }
            failure = null;
        } catch (IOException e) {
            // The old program must not go on answering by the old rules.
            detach();
            failure = XdpAdvice.explain(e);
        }
        tried = rules;
    }

    private Hold attach(XdpProgram program, int index, boolean isNative) throws SystemCallException {
        try {
            XdpLink link = XdpLink.attach(program, index, isNative);
            return new Hold(index, link, isNative ? Link.Xdp.NATIVE : Link.Xdp.GENERIC, new Handover(control, index));
        } catch (SystemCallException e) {
            // Drivers have many ways to refuse: no support, too large an MTU, too few queues.
            if (!isNative || e.errno() == Errno.EBUSY || e.errno() == Errno.EEXIST) {
                throw e;
            }
            return attach(program, index, false);
        }
    }

    private Attachment status(@Nullable String problem) {
        return new Attachment(
                name, (hold == null ? Link.Xdp.NONE : hold.mode()).name().toLowerCase(Locale.ROOT), problem);
    }
}
