package io.gnomon.core.upstream;

import io.gnomon.core.Internal;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.nts.KeMessage;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.wire.Header;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the operator asks of one source. A reload leaves a source running if this is unchanged.
 *
 * @param target for NTS, where NTS-KE is run
 * @param keyId 0 for none
 * @param count how many servers it should follow at once
 * @param search for manycast alone
 */
@Internal
public record SourceSpec(
        Kind kind,
        ServerName target,
        SourceOptions options,
        Set<Option> flags,
        int keyId,
        int count,
        LocalBinding binding,
        @Nullable Search search) {

    public static final int DEFAULT_MIN_POLL = 6;
    public static final int DEFAULT_MAX_POLL = 10;

    public enum Kind {
        SERVER,
        POOL,
        PEER,
        BROADCAST,
        MANYCAST,
        PASSIVE_PEER;

        String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    public enum Option {
        BURST,
        INTERLEAVED,
        NTS
    }

    /** @param interfaceName empty to let the routing table choose */
    public record Search(InetSocketAddress group, String interfaceName, int maxTtl) {}

    public SourceSpec {
        flags = Set.copyOf(flags);
    }

    public static SourceSpec server(String host, SourceOptions options) {
        return plain(Kind.SERVER, host, 1, options).with(Option.BURST);
    }

    public static SourceSpec pool(String host, int count, SourceOptions options) {
        return plain(Kind.POOL, host, count, options).with(Option.BURST);
    }

    public static SourceSpec peer(String host, SourceOptions options) {
        return plain(Kind.PEER, host, 1, options);
    }

    private static SourceSpec plain(Kind kind, String host, int count, SourceOptions options) {
        return new SourceSpec(
                kind, new ServerName(host, Header.NTP_PORT), options, Set.of(), 0, count, LocalBinding.ANY, null);
    }

    public SourceSpec with(Option flag) {
        return withFlags(Stream.concat(flags.stream(), Stream.of(flag)));
    }

    public SourceSpec without(Option flag) {
        return withFlags(flags.stream().filter(other -> other != flag));
    }

    private SourceSpec withFlags(Stream<Option> newFlags) {
        return new SourceSpec(
                kind, target, options, newFlags.collect(Collectors.toSet()), keyId, count, binding, search);
    }

    public boolean has(Option flag) {
        return flags.contains(flag);
    }

    /** Whether the two would give one server two votes. */
    public boolean duplicates(SourceSpec other) {
        return isAskedLike(other)
                && target.equals(other.target)
                && Objects.equals(search, other.search)
                && !(kind == Kind.POOL && isOfOtherFamily(other));
    }

    private boolean isOfOtherFamily(SourceSpec other) {
        return binding.family() != null && other.binding.family() != null && binding.family() != other.binding.family();
    }

    /** Whether one address of the name can yield several servers, by naming one in each run of NTS-KE. */
    boolean isNtsPool() {
        return kind == Kind.POOL && has(Option.NTS);
    }

    /** Whether it takes any servers that it finds, rather than the one that the operator named. */
    boolean isGroup() {
        return kind == Kind.POOL || kind == Kind.MANYCAST;
    }

    boolean isAskedLike(SourceSpec other) {
        return kind == other.kind && keyId == other.keyId && has(Option.NTS) == other.has(Option.NTS);
    }

    Authentication authentication() {
        if (has(Option.NTS)) {
            return Authentication.NTS;
        }
        return keyId == 0 ? Authentication.NONE : Authentication.KEY;
    }

    /** The target as people write it. */
    String title() {
        int usualPort = has(Option.NTS) ? KeMessage.DEFAULT_PORT : Header.NTP_PORT;
        return target.port() == usualPort ? target.host() : target.toString();
    }
}
