package io.gnomon.core.upstream;

import java.util.List;

/** Fills and refills some slots. */
interface SlotOwner {

    List<SourceSlot> slots();

    /** False if the slots are made by packets, and not by an entry in the settings. */
    default boolean isConfigured() {
        return true;
    }

    /** The servers that its slots have given up; none, unless it keeps a record. */
    default DroppedAddresses dropped() {
        return new DroppedAddresses();
    }

    /** Acts on whatever has changed. A slot calls it last in handling an event, so it may vacate or close that slot. */
    void review();

    /** Ends every wait that failures have caused, but none that a server has asked for. */
    default void retry() {
        slots().forEach(SourceSlot::retry);
    }

    /** Leaves the slots to the caller to close. */
    void stop();
}
