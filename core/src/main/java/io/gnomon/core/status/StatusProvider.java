package io.gnomon.core.status;

import io.gnomon.core.Internal;
import io.gnomon.core.wire.IpAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the monitoring reads from. Any thread may call. No call waits for a worker, nor long for the control thread. */
public interface StatusProvider {

    /** The served clock at this instant. */
    ClockReading now();

    /** At most a second old while the control thread runs. */
    ClockStatus clock();

    /** At most a second old while the control thread runs. */
    List<SourceStatus> sources();

    TrafficTotals traffic();

    /** The heaviest clients, heaviest first. The list is bounded. */
    List<ClientStatus> clients();

    /** As {@link #clients}, by IPv4 /24 and IPv6 /48. */
    @Internal
    default List<ClientStatus> networks() {
        return List.of();
    }

    @Internal
    default ClientDetail client(IpAddress address) {
        return new ClientDetail(address.toString(), "unknown", "unknown", null, null);
    }

    NtsStatus nts();

    @Internal
    default SourceDetail detail(String sourceName) {
        return SourceDetail.NONE;
    }

    /** Whether the settings have the host's clock follow the served one. */
    default boolean steersSystemClock() {
        return false;
    }

    /** The names of those that seem to smear the current leap second. */
    default List<String> smearingSources() {
        return List.of();
    }

    @Internal
    default List<ListenerStatus> listeners() {
        return List.of();
    }

    /** One for each interface of {@code hardware-timestamps}. */
    @Internal
    default List<CardStatus> cards() {
        return List.of();
    }

    @Internal
    default XdpStatus xdp() {
        return XdpStatus.OFF;
    }

    /** False while the control thread is stalled, or it or a worker is dead, which a restart would mend. */
    @Internal
    default boolean isLive() {
        return true;
    }

    @Internal
    default List<Warning> warnings() {
        return List.of();
    }

    /** Such a server answers no client yet, and so is not ready, whatever its time. */
    default boolean isWaitingToTakeOver() {
        return false;
    }

    @Internal
    default Readiness readiness() {
        return new Readiness(isWaitingToTakeOver(), false, Double.NaN, Double.NaN);
    }

    /** What ptp4l has been told; null without {@code ptp4l.socket}, or while ptp4l cannot be reached. */
    @Internal
    default @Nullable Integer ptpClockClass() {
        return null;
    }
}
