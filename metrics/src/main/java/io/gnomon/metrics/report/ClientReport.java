package io.gnomon.metrics.report;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ClientDetail;
import io.gnomon.core.status.StatusProvider;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.IpAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The document at {@code /client}.
 *
 * @param withheld why {@code client} is null, and how to see it; null when it is shown
 */
@Internal
public record ClientReport(
        int format, @Nullable String withheld, @Nullable ClientDetail client) {
    public static final String USAGE = "name a client, as in /client?address=192.0.2.1";

    /** Empty if the query names no address. */
    public static Optional<ClientReport> of(
            StatusProvider provider, Map<String, List<String>> query, @Nullable String withheld) {
        return AddressLiteral.parse(query.getOrDefault("address", List.of("")).getFirst())
                .map(literal -> IpAddress.of(literal.address()))
                .map(address ->
                        new ClientReport(Json.FORMAT, withheld, withheld == null ? provider.client(address) : null));
    }
}
