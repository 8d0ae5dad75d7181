package io.gnomon.metrics.report;

import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.status.TrafficTotals;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The document at {@code /clients}.
 *
 * @param withheld why the addresses are null, and how to see them; null when they are shown
 * @param networks null in the document of a server that does not count them
 */
public record ClientsReport(
        int format,
        long distinctClients,
        @Nullable String withheld,
        List<Client> clients,
        long distinctNetworks,
        @Nullable List<Client> networks) {

    /** With no networks. */
    public ClientsReport(int format, long distinctClients, @Nullable String withheld, List<Client> clients) {
        this(format, distinctClients, withheld, clients, 0, null);
    }

    /** One of the heaviest clients or networks. */
    public record Client(
            @Nullable String address, long requests, long limited, double requestsPerSecond, long denied, long junk) {

        /** With nothing denied, and no junk. */
        public Client(@Nullable String address, long requests, long limited, double requestsPerSecond) {
            this(address, requests, limited, requestsPerSecond, 0, 0);
        }
    }

    public static ClientsReport of(StatusProvider provider, @Nullable String withheld) {
        TrafficTotals traffic = provider.traffic();
        return new ClientsReport(
                Json.FORMAT,
                traffic.distinctClients(),
                withheld,
                rows(provider.clients(), withheld == null),
                traffic.distinctNetworks(),
                rows(provider.networks(), withheld == null));
    }

    private static List<Client> rows(List<ClientStatus> heaviest, boolean showsAddresses) {
        return heaviest.stream()
                .map(client -> new Client(
                        showsAddresses ? client.address() : null,
                        client.requests(),
                        client.limited(),
                        client.requestsPerSecond(),
                        client.denied(),
                        client.junk()))
                .toList();
    }
}
