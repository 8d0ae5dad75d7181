package io.gnomon.server.cli;

import io.gnomon.core.status.ClientDetail;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.metrics.report.ClientReport;
import io.gnomon.metrics.report.ClientsReport;
import io.gnomon.metrics.report.Json;
import io.gnomon.server.monitor.ClientsText;
import io.gnomon.server.monitor.StatusClient.NoAnswerException;
import io.gnomon.server.settings.UserError;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gnomon clients}. */
@Command(name = "clients", description = "Show the running server's heaviest clients or networks, or one client.")
final class ClientsCommand implements Callable<Integer> {
    @Mixin
    ReportOptions options = new ReportOptions();

    @Option(names = "--by", paramLabel = "GROUP", description = "address, or network for each IPv4 /24 and IPv6 /48.")
    String grouping = "address";

    @Parameters(
            arity = "0..1",
            paramLabel = "ADDRESS",
            description = "A client's IP address; or the server's http.listen, as HOST[:PORT].")
    @Nullable
    String address;

    @Override
    public Integer call() throws InterruptedException {
        return options.run(this::ask);
    }

    /** An IP address alone names a server if one answers there and no flag names another, and otherwise a client. */
    private ReportOptions.Result ask() throws NoAnswerException, InterruptedException {
        if (!grouping.equals("address") && !grouping.equals("network")) {
            throw new UserError("--by takes address or network.");
        }
        Optional<IpAddress> client = Optional.ofNullable(address)
                .flatMap(AddressLiteral::parse)
                .map(literal -> IpAddress.of(literal.address()));
        if (client.isEmpty()) {
            return heaviest();
        } else if (options.location.isNamedByFlag()) {
            return one(client.get());
        }
        try {
            return heaviest();
        } catch (NoAnswerException asServer) {
            try {
                return one(client.get());
            } catch (NoAnswerException asClient) {
                throw asServer;
            }
        }
    }

    private ReportOptions.Result heaviest() throws NoAnswerException, InterruptedException {
        return options.fetch(
                address,
                "/clients",
                "clients",
                json -> new ReportOptions.Result(
                        json,
                        ClientsText.heaviest(Json.GSON.fromJson(json, ClientsReport.class), grouping.equals("network")),
                        0));
    }

    private ReportOptions.Result one(IpAddress client) throws NoAnswerException, InterruptedException {
        return options.fetch(null, "/client?address=" + client, "client", json -> {
            ClientReport report = Json.GSON.fromJson(json, ClientReport.class);
            ClientDetail detail = report.client();
            if (detail == null) {
                throw new UserError("the server hides its clients: " + report.withheld() + ".");
            }
            return new ReportOptions.Result(json, ClientsText.one(detail), 0);
        });
    }
}
