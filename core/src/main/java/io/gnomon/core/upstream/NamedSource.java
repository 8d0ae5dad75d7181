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
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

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
    private boolean isLookupWanted;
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
    public DroppedAddresses dropped() {
        return dropped;
    }

    @Override
    public void retry() {
        dropped.forgive(scheduler.nowLocalNanos());
        slots.forEach(SourceSlot::retry);
        waitNanos = FIRST_WAIT_NANOS;
        isLookupWanted = true;
        review();
    }

    @Override
    public void review() {
        if (spec.isNtsPool()) {
            shareKeyServer();
        }
        boolean isShort = isLookupWanted;
        for (SourceSlot slot : slots) {
            if (table.isSuperseded(slot)) {
                slot.vacate(null);
            }
            // Only a server that starts to answer resets the wait, or a name of dead servers would be looked up without
            // pause.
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

    /**
     * A key server may name another NTP server in each exchange (RFC 8915, section 4.1.7), so one address can fill
     * several slots. This gives a working member's key server to a slot that has no server. Only one slot tries at a
     * time, so that a key server with no more to give is seldom asked.
     */
    private void shareKeyServer() {
        List<SourceSlot> served = slots.stream()
                .filter(slot -> slot.running() != null && !table.isSuperseded(slot))
                .filter(slot -> slot.isReferred() || slot.health() != Health.REFUSING)
                .toList();
        List<SourceSlot> unserved =
                slots.stream().filter(slot -> slot.running() == null).toList();
        if (unserved.stream().anyMatch(slot -> slot.isSpare() || membersFrom(slot.address()) > 0)) {
            return;
        }
        for (SourceSlot slot : unserved) {
            for (SourceSlot member : served) {
                // A failing key server is given up only for one that is likely to fill the slot.
                if (slot.address() == null || (slot.health() == Health.SILENT && hasChoosingKeyServer(member))) {
                    assign(slot, requireNonNull(member.address()));
                    return;
                }
            }
        }
    }

    private long membersFrom(@Nullable InetSocketAddress keyServer) {
        return slots.stream()
                .filter(slot -> slot.running() != null && Objects.equals(slot.address(), keyServer))
                .count();
    }

    /** Whether the member's key server has shown that it names servers other than itself. */
    private boolean hasChoosingKeyServer(SourceSlot member) {
        return member.isReferred() || (member.running() != null && membersFrom(member.address()) > 1);
    }

    private void lookUp() {
        boolean followsName = isLookupWanted && !spec.isGroup();
        isLookupWanted = false;
        isLookingUp = true;
        waitNanos = Math.clamp(2 * waitNanos, FIRST_WAIT_NANOS, IDLE_WAIT_NANOS);
        lookedUpLocalNanos = scheduler.nowLocalNanos();
        resolver.resolve(
                spec.target(),
                addresses -> resolved(addresses, followsName),
                reason -> fill(List.of(), reason, NamedSource::wantsServer));
    }

    /** @param followsName a server is replaced, however sound, if its name no longer leads to it */
    private void resolved(List<InetSocketAddress> addresses, boolean followsName) {
        List<InetSocketAddress> ofFamily = addresses.stream()
                .filter(address -> spec.binding().canReach(address.getAddress()))
                .toList();
        // The sort is stable, so addresses that are alike stay in the system's order.
        List<InetSocketAddress> candidates = ofFamily.stream()
                .filter(address -> dropped.mayAsk(address, scheduler.nowLocalNanos()))
                .sorted(Comparator.comparingLong(dropped::localNanosOf).thenComparing(this::isOfFailingFamily))
                .toList();
        fill(
                candidates,
                ofFamily.isEmpty()
                        ? "its name " + spec.binding().lack()
                        : "every address of its name has refused this client",
                slot -> wantsServer(slot) || (followsName && !addresses.contains(slot.address())));
    }

    /**
     * Puts IPv6 last on a host with no route for it, say. A pool gives new addresses at each lookup, so remembering the
     * ones that failed would not help.
     */
    private boolean isOfFailingFamily(InetSocketAddress candidate) {
        AddressFamily family = AddressFamily.of(candidate.getAddress());
        List<SourceSlot> alike = slots.stream()
                .filter(slot -> slot.address() != null
                        && AddressFamily.of(requireNonNull(slot.address()).getAddress()) == family)
                .toList();
        return alike.stream().noneMatch(SourceSlot::isReachable)
                && alike.stream().anyMatch(slot -> slot.health() == Health.SILENT);
    }

    /** A failing server keeps its slot, and is still polled, unless there is another to try. */
    private void fill(List<InetSocketAddress> candidates, String whyNone, Predicate<SourceSlot> isWanting) {
        isLookingUp = false;
        if (isStopped) {
            return;
        }
        List<SourceSlot> wanting = slots.stream()
                .filter(isWanting)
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
            Optional<SourceSlot> spare =
                    slots.stream().filter(SourceSlot::isSpare).findFirst();
            InetSocketAddress next = free.peek();
            // A key server that works is not left for one that has just failed.
            boolean keepsKeyServer = next != null
                    && (slot.isSpare() || hasChoosingKeyServer(slot))
                    && dropped.localNanosOf(next) > scheduler.nowLocalNanos() - IDLE_WAIT_NANOS;
            if (next != null && !keepsKeyServer) {
                assign(slot, free.remove());
                table.claimed(next);
            } else if (slot.running() != null && spare.isPresent()) {
                // With too few sources for min-sources every member counts as failing. So the next server goes to a
                // spare slot, and adds to the pool instead of replacing this one.
                spare.get().seekOtherServer();
            } else if (hasChoosingKeyServer(slot)) {
                slot.seekOtherServer();
            } else if (staysEmpty && slot.equals(slots.getFirst())) {
                slot.vacate(
                        candidates.isEmpty()
                                ? Problem.of(whyNone)
                                : table.objectionToClaiming(candidates.getFirst(), spec));
            } else if (slot.address() == null) {
                // A pool may have fewer servers than slots. That is a problem only if it has none, and is shown on its
                // first slot.
                slot.vacate(null);
            }
        }
        review();
    }

    private void assign(SourceSlot slot, InetSocketAddress server) {
        dropped.add(slot, scheduler.nowLocalNanos());
        reachable.remove(slot);
        slot.assign(server, dropped.healthOf(server));
    }

    @Override
    public void stop() {
        isStopped = true;
        alarm.cancel();
    }
}
