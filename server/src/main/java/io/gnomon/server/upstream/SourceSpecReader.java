package io.gnomon.server.upstream;

import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.upstream.AddressFamily;
import io.gnomon.core.upstream.LocalBinding;
import io.gnomon.core.upstream.ServerName;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.core.upstream.SourceSpec.Kind;
import io.gnomon.core.upstream.SourceSpec.Option;
import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.core.wire.Header;
import io.gnomon.server.auth.AuthSettings;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads and checks one entry of {@code sources} that is on the network. */
final class SourceSpecReader {
    static final int MAX_TTL = 255;

    private static final int MAX_COUNT = 16;

    private SourceSpecReader() {}

    static SourceSpec read(SourceEntry entry, AuthSettings auth) {
        Kind kind = Kind.valueOf(entry.kind().toUpperCase(Locale.ROOT));
        List<String> keys = switch (kind) {
            case SERVER -> List.of("nts", "burst", "interleaved");
            case POOL -> List.of("nts", "burst", "interleaved", "count");
            case PEER, PASSIVE_PEER -> List.of("interleaved");
            case BROADCAST -> List.of();
            case MANYCAST -> List.of("burst", "interleaved", "count", "max-ttl");
        };
        entry.allowOnly(Stream.concat(Stream.of("key", "from", "interface", "family"), keys.stream())
                .toArray(String[]::new));
        Value value = entry.value();
        int keyId = value.get("key").orElse(0, auth::keyId);
        Set<Option> flags = flags(value, keys.contains("burst"));
        if (flags.contains(Option.NTS) && keyId != 0) {
            throw value.get("key").error("cannot be used with nts = true. Remove one of them.");
        }
        SourceSpec.Search search = kind == Kind.MANYCAST ? search(entry, keyId) : null;
        ServerName target = search == null
                ? unicast(entry, flags.contains(Option.NTS) ? KeMessage.DEFAULT_PORT : Header.NTP_PORT)
                : ServerName.of(search.group());
        int count = switch (kind) {
            case POOL -> 4;
            case MANYCAST -> 3;
            default -> 1;
        };
        return new SourceSpec(
                kind,
                target,
                entry.options(SourceSpec.DEFAULT_MIN_POLL, SourceSpec.DEFAULT_MAX_POLL),
                flags,
                keyId,
                value.get("count").orElse(count, given -> given.integer(1, MAX_COUNT)),
                binding(value, target),
                search);
    }

    private static Set<Option> flags(Value entry, boolean burstsByDefault) {
        Set<Option> flags = EnumSet.noneOf(Option.class);
        for (Option flag : Option.values()) {
            Value setting = entry.get(flag.name().toLowerCase(Locale.ROOT));
            if (setting.orElse(flag == Option.BURST && burstsByDefault, Value::bool)) {
                flags.add(flag);
            }
        }
        return flags;
    }

    private static SourceSpec.Search search(SourceEntry entry, int keyId) {
        if (keyId == 0) {
            throw entry.value()
                    .error("needs a key, since anyone who answers a manycast becomes a source. Add key = ID.");
        }
        GroupAddress group = entry.target().parsed(GroupAddress::parse);
        int maxTtl = entry.value().get("max-ttl").orElse(8, ttl -> ttl.integer(1, MAX_TTL));
        return new SourceSpec.Search(group.address(), group.interfaceName(), maxTtl);
    }

    private static ServerName unicast(SourceEntry entry, int defaultPort) {
        HostPort target = entry.target().parsed(text -> HostPort.parse(text, defaultPort));
        if (literal(target.host()).filter(address -> !isOneHost(address)).isPresent()) {
            throw entry.target()
                    .error(
                            "must be one server's own address. To search a group, use manycast; to hear one, add it to multicast-groups.");
        }
        return new ServerName(target.host(), target.port());
    }

    private static LocalBinding binding(Value entry, ServerName target) {
        String interfaceName = entry.get("interface").orNull(name -> name.parsed(InterfaceNames::check));
        AddressFamily family = entry.get("family").orNull(given -> family(given, target));
        Value from = entry.get("from");
        if (!from.isSet()) {
            return new LocalBinding(null, interfaceName, family);
        }
        AddressLiteral local = from.parsed(text -> AddressLiteral.parse(text)
                .filter(parsed -> isOneHost(parsed.address()))
                .orElseThrow(() -> new IllegalArgumentException(
                        "must be one of this host's IP addresses, with no port, such as \"192.0.2.7\"")));
        if (!local.zone().isEmpty()) {
            if (interfaceName != null && !interfaceName.equals(local.zone())) {
                throw from.error("names another interface than interface does. Keep one of the two.");
            }
            interfaceName = local.zone();
        }
        if (interfaceName == null
                && local.address() instanceof Inet6Address
                && local.address().isLinkLocalAddress()) {
            throw from.error("is a link-local address, and so needs interface as well.");
        }
        LocalBinding binding = new LocalBinding(local.address(), interfaceName, family);
        if (family != null && family != binding.family()) {
            throw from.error("is not an " + family + " address, as family demands. Change or remove one of the two.");
        }
        if (!literal(target.host()).map(binding::canReach).orElse(true)) {
            throw from.error("must be of the same family, IPv4 or IPv6, as " + target.host() + ".");
        }
        return binding;
    }

    private static AddressFamily family(Value setting, ServerName target) {
        AddressFamily family =
                AddressFamily.valueOf(setting.oneOf("ipv4", "ipv6").toUpperCase(Locale.ROOT));
        if (literal(target.host()).map(AddressFamily::of).orElse(family) != family) {
            throw setting.error(target.host() + " is not an " + family + " address. Remove family, or give a name.");
        }
        return family;
    }

    private static Optional<InetAddress> literal(String host) {
        return AddressLiteral.parse(host).map(AddressLiteral::address);
    }

    private static boolean isOneHost(InetAddress address) {
        return !address.isMulticastAddress() && !address.isAnyLocalAddress();
    }
}
