package io.gnomon.core.chronyc;

import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.SourceHistory;
import io.gnomon.core.status.SourceStatus;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.ReferenceId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * One source under the names that chrony would have for it.
 *
 * @param address none for a reference clock, which is known by its reference ID alone
 */
record ListedSource(SourceStatus status, Address address, int port, int referenceId) {
    private static final Set<String> REFERENCE_CLOCKS = Set.of("gnss", "pps", "shm", "gpsd", "sock", "phc");

    /** No two reference clocks get the same ID, since an exporter would fail on two series with the same labels. */
    static List<ListedSource> of(List<SourceStatus> sources, HistoryProvider history) {
        List<ListedSource> listed = new ArrayList<>();
        Set<Integer> clockIds = new HashSet<>();
        for (SourceStatus source : sources) {
            if (REFERENCE_CLOCKS.contains(source.kind())) {
                listed.add(referenceClock(source, history.source(source.name()), clockIds));
            } else {
                listed.add(onNetwork(source, listed.size() + 1));
            }
        }
        return listed;
    }

    /** One with no ID of its own is named as chrony names it: by its kind and its place among the clocks, as in SHM0. */
    private static ListedSource referenceClock(SourceStatus source, SourceHistory history, Set<Integer> taken) {
        int id = history.referenceId();
        for (int number = taken.size(); id == 0 || !taken.add(id); number++) {
            String digits = Integer.toString(number);
            String kind = source.kind().toUpperCase(Locale.ROOT);
            id = ReferenceId.ofText(kind.substring(0, 4 - digits.length()) + digits);
        }
        return new ListedSource(source, Address.NONE, 0, id);
    }

    private static ListedSource onNetwork(SourceStatus source, int number) {
        String place = source.address();
        if (place == null) {
            return new ListedSource(source, Address.unresolved(number), 0, 0);
        }
        int colon = place.lastIndexOf(':');
        AddressLiteral literal = AddressLiteral.parse(place.substring(0, colon).replaceAll("%.*|[\\[\\]]", ""))
                .orElseThrow();
        return new ListedSource(
                source,
                Address.of(IpAddress.of(literal.address())),
                Integer.parseInt(place.substring(colon + 1)),
                ReferenceId.ofAddress(literal.address()));
    }

    boolean isReferenceClock() {
        return REFERENCE_CLOCKS.contains(status.kind());
    }

    /** The host as the settings have it: without a port, or the number of a pool's member. */
    String hostName() {
        return status.name().replaceFirst("[~#].*", "").replaceFirst("^(?:\\[(.+)]|([^:]+)):\\d+$", "$1$2");
    }
}
