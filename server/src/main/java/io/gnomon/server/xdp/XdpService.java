package io.gnomon.server.xdp;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.Service;
import io.gnomon.core.serve.XdpClock;
import io.gnomon.core.status.Warning;
import io.gnomon.core.status.XdpStatus;
import io.gnomon.core.status.XdpStatus.Attachment;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.linux.net.NetworkChanges;
import io.gnomon.server.control.ControlLoop;
import io.gnomon.server.control.Transport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers plain requests in the kernel on the interfaces of {@code xdp}. Whatever goes wrong is a warning, since the
 * sockets serve all that the program does not. Any thread but the control thread may call it.
 */
@Internal
public final class XdpService {
    private static final Logger LOG = LoggerFactory.getLogger(XdpService.class);
    private static final Path TIME_OFFSETS = Path.of("/proc/self/timens_offsets");

    /** Between two looks at a quiet host. The kernel announces neither a detached link nor the changes of a veth's peer. */
    private static final int QUIET_REFRESHES = 15;

    private final ControlLoop control;
    private final Service service;
    private final int dscp;
    private final ClockRenewal renewal;
    private final Map<String, InterfaceProgram> programs = new LinkedHashMap<>();
    private @Nullable ProgramLoader loader;
    private @Nullable NetworkChanges changes;
    private List<OpenPort> seenPorts = List.of();
    private int refreshesUntilLook;
    private String obstacle = "";
    private volatile List<Attachment> attachments = List.of();

    public XdpService(ControlLoop control, Service service, PublishedClock clock, int dscp) {
        this.dscp = dscp;
        this.control = control;
        this.service = service;
        renewal = new ClockRenewal(clock, HostClocks.open());
    }

    public ClockRenewal renewal() {
        return renewal;
    }

    /** Leaves the interfaces that are no longer named. The others, and the service's new rules, wait for {@link #refresh}. */
    public synchronized void configure(List<String> interfaceNames, boolean isTakeOver) {
        programs.forEach((name, program) -> {
            if (!interfaceNames.contains(name)) {
                program.detach();
            }
        });
        programs.keySet().retainAll(interfaceNames);
        interfaceNames.forEach(
                name -> programs.putIfAbsent(name, new InterfaceProgram(name, control.loop(), isTakeOver)));
        refreshesUntilLook = 0;
        if (loader == null && !programs.isEmpty()) {
            obstacle = prepare();
        }
    }

    /** Brings the programs into step with the ports, the service's rules and the host. Returns whether to do so again. */
    public synchronized boolean refresh(List<OpenPort> ports) {
        ProgramLoader ready = loader;
        if (ready == null || programs.isEmpty()) {
            report(allFailed(obstacle));
            return false;
        }
        try {
            if (!needsLook(ports)) {
                return true;
            }
            HostNetwork network = HostNetwork.read();
            report(programs.values().stream()
                    .map(program -> program.refresh(ready, network, ports, service.policy()))
                    .toList());
        } catch (IOException e) {
            programs.values().forEach(InterfaceProgram::detach);
            report(allFailed("the interfaces cannot be listed (" + e.getMessage() + "); allow gnomon netlink sockets"));
        }
        return true;
    }

    public XdpStatus status() {
        return service.xdpStatus(attachments);
    }

    public Optional<Warning> warning() {
        String text = attachments.stream()
                .filter(attachment -> attachment.problem() != null)
                .map(XdpService::complaint)
                .collect(Collectors.joining(". "));
        return text.isEmpty() ? Optional.empty() : Optional.of(new Warning("xdp", text));
    }

    private boolean needsLook(List<OpenPort> ports) throws IOException {
        if (changes == null) {
            changes = new NetworkChanges();
        }
        boolean isNeeded = changes.take()
                || --refreshesUntilLook < 0
                || !ports.equals(seenPorts)
                || warning().isPresent();
        if (isNeeded) {
            refreshesUntilLook = QUIET_REFRESHES;
            seenPorts = ports;
        }
        return isNeeded;
    }

    /** Returns what stands in the way, or nothing. */
    private String prepare() {
        if (control.transport() != Transport.TUNED) {
            return XdpAdvice.NOT_TUNED;
        }
        try {
            // The program reads the kernel's own boot clock, whatever namespace gnomon is in.
            if (Files.exists(TIME_OFFSETS) && Files.readString(TIME_OFFSETS).matches("(?s).*[1-9].*")) {
                return XdpAdvice.TIME_NAMESPACE;
            }
            ProgramLoader made = new ProgramLoader(ProgramLoader.compiledProgram(), dscp);
            service.share(made.memory);
            renewal.start(new XdpClock(made.memory));
            loader = made;
            return "";
        } catch (IOException e) {
            return XdpAdvice.explain(e);
        }
    }

    private List<Attachment> allFailed(String problem) {
        return programs.keySet().stream()
                .map(name -> new Attachment(name, "none", problem))
                .toList();
    }

    private void report(List<Attachment> current) {
        for (Attachment attachment : current) {
            if (attachments.contains(attachment)) {
                continue;
            }
            if (attachment.problem() == null) {
                LOG.info("Answering in the kernel on {}, with {} XDP", attachment.interfaceName(), attachment.mode());
            } else {
                LOG.warn("{}", complaint(attachment));
            }
        }
        attachments = current;
    }

    private static String complaint(Attachment attachment) {
        return "Serving " + attachment.interfaceName() + " through sockets instead of XDP: " + attachment.problem();
    }
}
