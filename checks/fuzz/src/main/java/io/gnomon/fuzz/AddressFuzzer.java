package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.settings.HostPort;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Hosts with ports, addresses to listen on, and CIDR blocks. */
public final class AddressFuzzer {
    private static final int DEFAULT_PORT = 123;

    private AddressFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(Harness.utf8(
                "ntp.example:1123",
                "192.0.2.1:123",
                "[2001:db8::1]:123",
                "fe80::1%1",
                "1:2:3:4:5:6:7:8:123",
                "*:123",
                "localhost",
                "10.0.0.0/8",
                "[2001:db8::]/32",
                "::ffff:192.0.2.0/120"));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        String text = new String(input, StandardCharsets.UTF_8);
        unlessRefused(() -> HostPort.parse(text, DEFAULT_PORT)).ifPresent(parsed -> {
            check(parsed.port() >= 1 && parsed.port() <= 65_535, "a port is in range");
            check(HostPort.parse(parsed.toString(), 1).equals(parsed), "a host and port read back as they are shown");
        });
        unlessRefused(() -> HostPort.parseLocal(text, DEFAULT_PORT))
                .ifPresent(
                        local -> check(!local.isUnresolved() && local.getPort() != 0, "a local address can be bound"));
        unlessRefused(() -> Network.parse(text)).ifPresent(network -> checkNetwork(text, network));
    }

    private static void checkNetwork(String text, Network network) {
        check(network.prefixLength() >= 0 && network.prefixLength() <= 128, "a prefix fits an address");
        AccessRules only = new AccessRules(new NetworkSet(List.of(network)), new NetworkSet(List.of()), 0);
        check(only.admits(network.high(), network.low()), "a network holds its first address");
        String address = text.strip().replaceAll("(?s)[\\[\\]]|[/%].*", "");
        unlessRefused(() -> IpAddress.of(InetAddress.ofLiteral(address)))
                .ifPresent(literal -> check(
                        new Network(literal.high(), literal.low(), network.prefixLength()).equals(network),
                        "the JDK reads the same address"));
    }

    /** A subclass, such as NumberFormatException, is a library's complaint that was let through. */
    private static <T> Optional<T> unlessRefused(Supplier<T> parser) {
        try {
            return Optional.of(parser.get());
        } catch (IllegalArgumentException e) {
            if (e.getClass() != IllegalArgumentException.class) {
                throw e;
            }
            return Optional.empty();
        }
    }
}
