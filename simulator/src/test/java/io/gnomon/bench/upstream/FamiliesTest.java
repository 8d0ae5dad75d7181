package io.gnomon.bench.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.bench.upstream.SmallNetwork.Server;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.upstream.AddressFamily;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.SourceSpec;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pool with addresses of both families. */
class FamiliesTest {
    private static final SourceSpec POOL = SourceSpec.pool("pool", 4, SourceOptions.polling(6, 10));

    private final SmallNetwork network = new SmallNetwork(1);

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theResolversOrderIsKept(boolean isIpv6First) {
        publish(0, isIpv6First).forEach(address -> network.servers.put(address, Server.HONEST));
        network.sources.configure(List.of(POOL));
        network.run(100);

        assertThat(network.requests).isNotEmpty().allMatch(request -> isIpv6(request.to()) == isIpv6First);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theOtherFamilyIsTriedThoughTheFirstHasNewAddressesEachTime(boolean isIpv6First) {
        network.sources.configure(List.of(POOL));
        for (int second = 0; second < 60; second++) {
            publish(second, isIpv6First).stream()
                    .filter(address -> isIpv6(address) != isIpv6First)
                    .forEach(address -> network.servers.put(address, Server.HONEST));
            network.run(1);
        }

        assertThat(network.timekeeper.snapshot().state()).isEqualTo(ClockState.SYNCHRONISED);
        assertThat(network.sources.status()).hasSize(4).allMatch(source -> source.reach() != 0);
    }

    @Test
    void aChosenFamilyIsKeptThoughOnlyTheOtherAnswers() {
        publish(0, false).stream()
                .filter(address -> !isIpv6(address))
                .forEach(address -> network.servers.put(address, Server.HONEST));
        network.sources.configure(List.of(ipv6Pool()));
        network.run(3600);

        assertThat(network.requests).isNotEmpty().allMatch(request -> isIpv6(request.to()));
    }

    @Test
    void aNameThatLacksTheFamilySaysSo() {
        network.name("pool", 1, 2);
        network.sources.configure(List.of(ipv6Pool()));
        network.run(10);

        assertThat(network.warnings())
                .containsExactly("Source pool#1: its name has no IPv6 address; change or remove family");
    }

    private static SourceSpec ipv6Pool() {
        LocalBinding binding = new LocalBinding(null, null, AddressFamily.IPV6);
        return new SourceSpec(POOL.kind(), POOL.target(), POOL.options(), POOL.flags(), 0, 4, binding, null);
    }

    /** Four addresses of each family, different for each round. */
    private List<InetAddress> publish(int round, boolean isIpv6First) {
        Stream<InetAddress> ipv4 = IntStream.range(0, 4).mapToObj(n -> SmallNetwork.address(256 + 4 * round + n));
        Stream<InetAddress> ipv6 =
                IntStream.range(0, 4).mapToObj(n -> InetAddress.ofLiteral("fd00::" + round + ":" + n));
        List<InetAddress> addresses = (isIpv6First ? Stream.concat(ipv6, ipv4) : Stream.concat(ipv4, ipv6)).toList();
        network.dns.put("pool", addresses);
        return addresses;
    }

    private static boolean isIpv6(InetAddress address) {
        return address instanceof Inet6Address;
    }
}
