package io.gnomon.server.monitor;

import static io.gnomon.server.text.Figures.count;
import static io.gnomon.server.text.Figures.rate;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClientDetail;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.TrafficReport;
import io.gnomon.server.text.Figures;
import io.gnomon.server.text.Table;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Who the clients are, as the command line prints it. */
@Internal
public final class ClientsText {
    private ClientsText() {}

    /** The rows of {@code gnomon status}. */
    static void addMix(Table table, TrafficReport traffic) {
        table.row(
                "Clients",
                "about " + count(traffic.distinctClients()) + " in the last hour or two"
                        + (traffic.distinctNetworks() > 0 ? "; networks: " + count(traffic.distinctNetworks()) : "")
                        + (traffic.junkSenders() > 0 ? "; senders of junk: " + count(traffic.junkSenders()) : ""));
        String versions = traffic.byVersion().entrySet().stream()
                .filter(version -> version.getValue() > 0)
                .sorted(Map.Entry.<Integer, Long>comparingByValue().reversed())
                .map(version -> share(traffic.byVersion(), version.getKey()) + " version " + version.getKey())
                .collect(Collectors.joining(", "));
        if (!versions.isEmpty()) {
            table.row(
                    "Mix",
                    "%s IPv6, %s NTS; %s"
                            .formatted(
                                    share(traffic.byFamily(), "ipv6"),
                                    share(traffic.byAuthentication(), "nts"),
                                    versions));
        }
    }

    private static <K> String share(Map<K, Long> counts, K key) {
        return Figures.percent(
                counts.getOrDefault(key, 0L).doubleValue(),
                counts.values().stream().mapToDouble(Long::doubleValue).sum(),
                1);
    }

    public static String heaviest(ClientsReport report, boolean isByNetwork) {
        List<ClientsReport.Client> rows = isByNetwork ? report.networks() : report.clients();
        Table table = new Table("<>>>>>");
        if (rows == null) {
            return "This server does not count networks. Upgrade it.\n";
        } else if (rows.isEmpty()) {
            table.note("None to list from the last minute or two.");
        } else {
            table.row(isByNetwork ? "NETWORK" : "CLIENT", "PER S", "REQUESTS", "LIMITED", "DENIED", "JUNK");
            for (ClientsReport.Client client : rows) {
                table.row(
                        client.address() == null ? "(hidden)" : client.address(),
                        rate(client.requestsPerSecond()),
                        count(client.requests()),
                        count(client.limited()),
                        count(client.denied()),
                        count(client.junk()));
            }
            table.note("").note("These are estimates for the last minute or two.");
        }
        table.note("Distinct %s in the last hour or two: about %s."
                .formatted(
                        isByNetwork ? "networks" : "clients",
                        count(isByNetwork ? report.distinctNetworks() : report.distinctClients())));
        if (report.withheld() != null) {
            table.note("Addresses are hidden: " + report.withheld() + ".");
        }
        return table.toString();
    }

    public static String one(ClientDetail detail) {
        return new Table("<<")
                .row("Address", detail.address())
                .row("Access", detail.access())
                .row("Rate limit", detail.rateLimit())
                .row("Client", counts(detail.client()))
                .row("Network", counts(detail.network()))
                .toString();
    }

    private static String counts(@Nullable ClientStatus counts) {
        return counts == null
                ? "not among the heavy ones of the last minute or two"
                : "%s: %s a second; of %s requests, %s limited, %s denied and %s junk"
                        .formatted(
                                counts.address(),
                                rate(counts.requestsPerSecond()),
                                count(counts.requests()),
                                count(counts.limited()),
                                count(counts.denied()),
                                count(counts.junk()));
    }
}
