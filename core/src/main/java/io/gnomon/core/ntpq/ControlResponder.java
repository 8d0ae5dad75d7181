package io.gnomon.core.ntpq;

import io.gnomon.core.Internal;
import io.gnomon.core.ntpq.NtpqRequest.Refusal;
import io.gnomon.core.status.ClockReading;
import io.gnomon.core.status.ClockUpdates;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.status.StatusProvider;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Answers mode 6 from the server's status, which it can only read. For one thread. */
@Internal
public final class ControlResponder {
    private static final int READ_STATUS = 1;
    private static final int READ_VARIABLES = 2;

    /** Write variables, write clock variables, set a trap, configure, save the configuration, and unset a trap. */
    private static final Set<Integer> WRITING_OPCODES = Set.of(3, 5, 6, 8, 9, 31);

    private static final int MAX_ASSOCIATION_ID = 0xffff;

    private final StatusProvider status;
    private final Supplier<ClockUpdates> updates;
    private final String version;

    /** By source name. A source keeps its ID, and a removed source's is not given to the next. */
    private final Map<String, Integer> associationIds = new HashMap<>();

    private int lastAssociationId;

    public ControlResponder(StatusProvider status, Supplier<ClockUpdates> updates, String version) {
        this.status = status;
        this.updates = updates;
        this.version = version;
    }

    /** Returns the datagrams to send back, in order: none for what is not a request. */
    public List<byte[]> answer(byte[] datagram) {
        NtpqRequest request = NtpqRequest.of(datagram);
        if (request == null) {
            return List.of();
        }
        if (!request.isWellFormed()) {
            return request.refuse(Refusal.BAD_FORMAT);
        }
        if (request.opcode() != READ_STATUS && request.opcode() != READ_VARIABLES) {
            return request.refuse(WRITING_OPCODES.contains(request.opcode()) ? Refusal.PROHIBITED : Refusal.BAD_OPCODE);
        }
        ClockReading now = status.now();
        List<PeerReport> peers = peers(now);
        if (request.associationId() == 0) {
            return answerForSystem(request, now, peers);
        }
        return peers.stream()
                .filter(peer -> peer.associationId() == request.associationId())
                .findFirst()
                .map(peer -> respond(
                        request,
                        peer.statusWord(),
                        peer.variables(status.detail(peer.source().name()))))
                .orElseGet(() -> request.refuse(Refusal.UNKNOWN_ASSOCIATION));
    }

    private List<byte[]> answerForSystem(NtpqRequest request, ClockReading now, List<PeerReport> peers) {
        SystemReport system = new SystemReport(
                now,
                peers.stream().filter(PeerReport::isSystemPeer).findFirst().orElse(null),
                peers.stream().mapToInt(PeerReport::poll).min().orElse(0));
        if (request.opcode() == READ_VARIABLES) {
            return respond(request, system.statusWord(), system.variables(status.clock(), updates.get(), version));
        }
        ByteBuffer pairs = ByteBuffer.allocate(peers.size() * 2 * Short.BYTES);
        peers.forEach(peer -> pairs.putShort((short) peer.associationId()).putShort((short) peer.statusWord()));
        return request.respond(system.statusWord(), pairs.array());
    }

    private static List<byte[]> respond(NtpqRequest request, int statusWord, Variables variables) {
        List<String> names = request.variableNames();
        return variables.knows(names)
                ? request.respond(statusWord, variables.encode(names))
                : request.refuse(Refusal.UNKNOWN_VARIABLE);
    }

    private List<PeerReport> peers(ClockReading now) {
        List<SourceStatus> sources = status.sources();
        associationIds
                .keySet()
                .retainAll(sources.stream().map(SourceStatus::name).collect(Collectors.toSet()));
        return sources.stream()
                .map(source ->
                        new PeerReport(associationIds.computeIfAbsent(source.name(), _ -> nextId()), source, now))
                .toList();
    }

    private int nextId() {
        do {
            lastAssociationId = lastAssociationId % MAX_ASSOCIATION_ID + 1;
        } while (associationIds.containsValue(lastAssociationId));
        return lastAssociationId;
    }
}
