package io.gnomon.core.upstream;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Makes the slots, and sees that no server has two of them, and so two votes, and that no two share a name. */
final class SourceTable {
    private final SlotMaker maker;
    private final OwnListeners listeners;
    private final List<SourceSlot> slots = new ArrayList<>();

    interface SlotMaker {
        SourceSlot make(String name, SourceSpec spec, SlotOwner owner);
    }

    SourceTable(SlotMaker maker, OwnListeners listeners) {
        this.maker = maker;
        this.listeners = listeners;
    }

    /** A group's slots are numbered. */
    List<SourceSlot> add(SourceSpec spec, int count, SlotOwner owner) {
        String name = freeName(spec.title());
        List<SourceSlot> added = IntStream.rangeClosed(1, count)
                .mapToObj(number -> maker.make(spec.isGroup() ? name + "#" + number : name, spec, owner))
                .toList();
        slots.addAll(added);
        return added;
    }

    /** Ends the slot's traffic, and frees its name and its server. The caller closes it. */
    void remove(SourceSlot slot) {
        slots.remove(slot);
        slot.stop();
    }

    /** Why a source that takes whatever it finds may not have this address; null if it may. */
    @Nullable
    Problem objectionToFinding(InetSocketAddress address) {
        return objection(address, _ -> true);
    }

    /** Why a configured server or pool may not have this address; null if it is free, or would be given up. */
    @Nullable
    Problem objectionToClaiming(InetSocketAddress address, SourceSpec spec) {
        boolean isNamed = !spec.isGroup();
        return objection(address, other -> rank(other) >= rank(isNamed, spec) && competes(isNamed, spec, other));
    }

    /** Has each owner with a weaker claim give this server up. */
    void claimed(InetSocketAddress address) {
        slots.stream()
                .filter(slot -> address.equals(slot.address()) && isSuperseded(slot))
                .toList()
                .forEach(slot -> slot.owner().review());
    }

    /** Whether the server in this slot has since been given one with a better claim to it. */
    boolean isSuperseded(SourceSlot slot) {
        InetSocketAddress address = slot.address();
        for (SourceSlot other : slots) {
            if (address != null
                    && address.equals(other.address())
                    && rank(other) > rank(slot)
                    && competes(slot.isNamed(), slot.spec(), other)) {
                return true;
            }
        }
        return false;
    }

    /** A named server may share its address with a source that is asked in another way, as with a key. */
    private static boolean competes(boolean isNamed, SourceSpec spec, SourceSlot other) {
        return !isNamed || other.spec().isAskedLike(spec);
    }

    private static int rank(SourceSlot slot) {
        return rank(slot.isNamed(), slot.spec());
    }

    /**
     * Who keeps an address that two sources want. A named server beats a pool. Between equals, one with require wins,
     * since nothing is followed while that has no server.
     */
    private static int rank(boolean isNamed, SourceSpec spec) {
        return (isNamed ? 2 : 0) + (spec.options().require() && !spec.options().noSelect() ? 1 : 0);
    }

    private String freeName(String wanted) {
        String name = wanted;
        for (int number = 2; isTaken(name); number++) {
            name = wanted + "~" + number;
        }
        return name;
    }

    private boolean isTaken(String name) {
        return slots.stream()
                .anyMatch(slot -> slot.name().equals(name) || slot.name().startsWith(name + "#"));
    }

    private @Nullable Problem objection(InetSocketAddress address, Predicate<SourceSlot> isRival) {
        if (listeners.includes(address)) {
            return Problem.ownAddress(address);
        }
        return slots.stream()
                .filter(slot -> address.equals(slot.address()) && isRival.test(slot))
                .findFirst()
                .map(slot -> Problem.of(
                        ServerName.of(address) + " is already the source " + slot.name() + "; remove one of the two"))
                .orElse(null);
    }
}
