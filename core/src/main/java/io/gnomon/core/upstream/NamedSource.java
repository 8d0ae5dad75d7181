package io.gnomon.core.upstream;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Units;
import io.gnomon.core.upstream.SourceSlot.Health;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** A server, peer or pool: looks its name up, for ever, whenever a slot is vacant or its server is failing. */
final class NamedSource implements SlotOwner {
    private static final long FIRST_WAIT_NANOS = Units.NANOS_PER_SECOND;

    /** The longest waits between lookups: while no slot gives time, and while some do. */
    private static final long URGENT_WAIT_NANOS = 64 * FIRST_WAIT_NANOS;

    private static final long IDLE_WAIT_NANOS = 1024 * FIRST_WAIT_NANOS;

    private final SourceSpec spec;
    private final SourceTable table;
    private final NameResolver resolver;
    private final Scheduler scheduler;
    private final List<SourceSlot> slots;
    private final DroppedAddresses dropped = new DroppedAddresses();
    private final Set<SourceSlot> reachable = new HashSet<>();
    private final Alarm alarm;

    private long waitNanos;
    private long lookedUpLocalNanos;
    private boolean isLookingUp;
    private boolean isStopped;

    NamedSource(SourceSpec spec, SourceTable table, NameResolver resolver, Scheduler scheduler) {
        this.spec = spec;
        this.table = table;
        this.resolver = resolver;
        this.scheduler = scheduler;
        slots = table.add(spec, spec.count(), this);
        lookedUpLocalNanos = scheduler.nowLocalNanos();
        alarm = new Alarm(scheduler, this::lookUp);
    }

    @Override
    public List<SourceSlot> slots() {
        return slots;
    }

    @Override
    public void review() {
        boolean isShort = false;
        for (SourceSlot slot : slots) {
            if (table.isSuperseded(slot)) {
                slot.vacate(null);
            }
            // Only progress resets the pace, or a name whose servers are all dead would be looked up without pause.
            if (!slot.isReachable()) {
                reachable.remove(slot);
            } else if (reachable.add(slot) && dropped.healthOf(requireNonNull(slot.address())) != Health.REJECTED) {
                waitNanos = FIRST_WAIT_NANOS;
            }
            isShort |= wantsServer(slot);
        }
        long longestWaitNanos = reachable.isEmpty() ? URGENT_WAIT_NANOS : IDLE_WAIT_NANOS;
        alarm.set(isShort && !isLookingUp ? lookedUpLocalNanos + Math.min(waitNanos, longestWaitNanos) : Alarm.NEVER);
    }

    private static boolean wantsServer(SourceSlot slot) {
        return slot.address() == null || slot.health() != Health.SOUND;
    }

    private void lookUp() {
        isLookingUp = true;
        waitNanos = Math.clamp(2 * waitNanos, FIRST_WAIT_NANOS, IDLE_WAIT_NANOS);
        lookedUpLocalNanos = scheduler.nowLocalNanos();
        resolver.resolve(spec.target(), this::resolved, reason -> fill(List.of(), reason));
    }

    private void resolved(List<InetSocketAddress> addresses) {
        List<InetSocketAddress> ofFamily = addresses.stream()
                .filter(address -> spec.binding().canReach(address.getAddress()))
                .toList();
        List<InetSocketAddress> candidates = ofFamily.stream()
                .filter(address -> !dropped.hasRefused(address))
                .sorted(Comparator.comparingLong(dropped::localNanosOf))
                .toList();
        fill(
                candidates,
                ofFamily.isEmpty()
                        ? "its name has no address of the same family as from; change or remove from"
                        : "every address of its name has refused this client");
    }

    /** A failing server keeps its slot, and is still polled, unless there is another to try. */
    private void fill(List<InetSocketAddress> candidates, String whyNone) {
        isLookingUp = false;
        if (isStopped) {
            return;
        }
        List<SourceSlot> wanting = slots.stream()
                .filter(NamedSource::wantsServer)
                .sorted(Comparator.comparing(slot -> slot.address() != null))
                .toList();
        Set<InetSocketAddress> taken =
                slots.stream().map(SourceSlot::address).filter(Objects::nonNull).collect(Collectors.toSet());
        Deque<InetSocketAddress> free = candidates.stream()
                .filter(address -> !taken.contains(address) && table.objectionToClaiming(address, spec) == null)
                .distinct()
                .collect(Collectors.toCollection(ArrayDeque::new));
        boolean staysEmpty = taken.isEmpty() && free.isEmpty();
        if (taken.isEmpty() && !staysEmpty) {
            waitNanos = FIRST_WAIT_NANOS;
        }
        for (SourceSlot slot : wanting) {
            InetSocketAddress next = free.poll();
            if (next != null) {
                dropped.add(slot, scheduler.nowLocalNanos());
                reachable.remove(slot);
                slot.assign(next, dropped.healthOf(next));
                table.claimed(next);
            } else if (staysEmpty && slot.equals(slots.getFirst())) {
                slot.vacate(
                        candidates.isEmpty()
                                ? Problem.of(whyNone)
                                : table.objectionToClaiming(candidates.getFirst(), spec));
            } else if (slot.address() == null) {
                // A pool may well have fewer servers than slots, and only its first slot speaks for an empty one.
                slot.vacate(null);
            }
        }
        review();
    }

    @Override
    public void stop() {
        isStopped = true;
        alarm.cancel();
    }
}
