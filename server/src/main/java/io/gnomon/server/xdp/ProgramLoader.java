package io.gnomon.server.xdp;

import static io.gnomon.core.serve.XdpRules.DESTINATION_BYTES;
import static io.gnomon.core.serve.XdpRules.IPV4_NETWORK_BYTES;
import static io.gnomon.core.serve.XdpRules.IPV6_NETWORK_BYTES;
import static io.gnomon.core.serve.XdpRules.LISTENER_BYTES;
import static io.gnomon.core.serve.XdpRules.STANDING_BYTES;

import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.XdpMemory;
import io.gnomon.core.serve.XdpRules;
import io.gnomon.core.serve.XdpRules.Destination;
import io.gnomon.linux.bpf.BpfMap;
import io.gnomon.linux.bpf.XdpProgram;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Loads the program with one set of rules, which never change: other rules make another program, so that no request
 * meets half of a reload. All of them share one memory, which is kept until the process ends.
 */
final class ProgramLoader {
    /** Such as "0-7". */
    private static final Path POSSIBLE_PROCESSORS = Path.of("/sys/devices/system/cpu/possible");

    final XdpMemory memory;

    private final byte[] object;
    private final int dscp;
    private final BpfMap shared;
    private final BpfMap processors;

    ProgramLoader(byte[] object, int dscp) throws IOException {
        this.dscp = dscp;
        this.object = object;
        String highest = Files.readString(POSSIBLE_PROCESSORS).strip().replaceFirst(".*[-,]", "");
        shared = BpfMap.array("shared", XdpMemory.SHARED_BYTES, 1);
        try {
            processors = BpfMap.array("processors", XdpMemory.PROCESSOR_BYTES, Integer.parseInt(highest) + 1);
        } catch (IOException e) {
            shared.close();
            throw e;
        }
        memory = new XdpMemory(shared.memory(), processors.memory());
    }

    /** What {@code tools/compile-bpf} made. */
    static byte[] compiledProgram() throws IOException {
        try (InputStream in = Objects.requireNonNull(ProgramLoader.class.getResourceAsStream("responder.o"))) {
            return in.readAllBytes();
        }
    }

    XdpProgram load(Map<Destination, ListenerRules> destinations, ClientPolicy policy) throws IOException {
        try (BpfMap listeners = BpfMap.hash(
                        "listeners",
                        DESTINATION_BYTES,
                        LISTENER_BYTES,
                        XdpRules.listeners(destinations, policy, dscp));
                BpfMap ipv4 = BpfMap.trie(
                        "ipv4_networks", IPV4_NETWORK_BYTES, STANDING_BYTES, XdpRules.networks(policy, true));
                BpfMap ipv6 = BpfMap.trie(
                        "ipv6_networks", IPV6_NETWORK_BYTES, STANDING_BYTES, XdpRules.networks(policy, false))) {
            return XdpProgram.load("gnomon", object, shared, List.of(processors, listeners, ipv4, ipv6));
        }
    }
}
