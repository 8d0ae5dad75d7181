package io.gnomon.server.upstream;

import io.gnomon.core.Internal;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.upstream.Admission;
import io.gnomon.core.upstream.SourceSpec;
import io.gnomon.server.auth.AuthSettings;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.settings.SourceEntry;
import io.gnomon.server.settings.Value;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The sources on the network, who may become one unasked, and where to broadcast. */
public final class UpstreamSettings {
    public static final List<String> KINDS = SourceEntry.NETWORK_KINDS;

    private static final int BROADCAST_POLL = 6;
    private static final int MAX_ADMITTED = 32;
    private static final int MAX_BROADCASTS = 16;

    final List<SourceSpec> sources;
    final List<Path> sourceDirs;
    final List<String> hardwareTimestamps;

    /** 0 for a random one. */
    final int acquisitionPort;

    final Admission peers;
    final Admission broadcasters;
    final List<ListenSettings.Group> groups;
    final List<Broadcast> broadcasts;
    private final AuthSettings auth;

    /** One entry of {@code broadcast}. The key ID is 0 for none. */
    record Broadcast(GroupAddress group, int poll, int ttl, int keyId) {}

    private UpstreamSettings(Value root, List<SourceEntry> entries, AuthSettings auth) {
        this.auth = auth;
        sources = sources(entries, auth);
        sourceDirs = root.get("source-dirs").list(Value::path);
        hardwareTimestamps = root.get("hardware-timestamps").list(name -> name.parsed(InterfaceNames::check));
        acquisitionPort = root.get("acquisition-port").orElse(0, port -> acquisitionPort(port, root));
        peers = admission(root.get("accept-peers"), auth);
        broadcasters = admission(root.get("accept-broadcasts"), auth);
        groups = root.get("multicast-groups").list(group -> group.parsed(ListenSettings.Group::parse));
        if (root.get("broadcast").list().size() > MAX_BROADCASTS) {
            throw root.get("broadcast").error("has more than " + MAX_BROADCASTS + " entries. Remove some.");
        }
        broadcasts = root.get("broadcast").list(entry -> broadcast(entry, auth));
    }

    /** Gets the entries of {@link #KINDS}. */
    public static UpstreamSettings read(Value root, List<SourceEntry> entries, AuthSettings auth) {
        return new UpstreamSettings(root, entries, auth);
    }

    /** Of those in {@code sources}. */
    @Internal
    public boolean hasNtsSource() {
        return sources.stream().anyMatch(source -> source.has(SourceSpec.Option.NTS));
    }

    /** An exact repeat is harmless, and is dropped; one that differs would leave a server with two votes. */
    private static List<SourceSpec> sources(List<SourceEntry> entries, AuthSettings auth) {
        Set<SourceSpec> sources = new LinkedHashSet<>();
        for (SourceEntry entry : entries) {
            SourceSpec spec = SourceSpecReader.read(entry, auth);
            if (!sources.contains(spec) && sources.stream().anyMatch(spec::duplicates)) {
                throw entry.target().error("is already a source, with other options. Keep one of the two entries.");
            }
            sources.add(spec);
        }
        return List.copyOf(sources);
    }

    /** Throws a {@link UserError} that names the entry's file and line. */
    SourceSpec source(SourceEntry entry) {
        return SourceSpecReader.read(entry, auth);
    }

    private static int acquisitionPort(Value setting, Value root) {
        int port = setting.integer(1, 65_535);
        ListenSettings listen = ListenSettings.read(root);
        if (listen.forcesPortable()
                && listen.endpoints().stream()
                        .anyMatch(endpoint -> endpoint.address().getPort() == port)) {
            throw setting.error("is a port of listen, which only the tuned transport can share. Choose another.");
        }
        return port;
    }

    private static Admission admission(Value section, AuthSettings auth) {
        return new Admission(
                Set.copyOf(section.get("keys").list(auth::keyId)),
                section.get("limit").integer(1, MAX_ADMITTED));
    }

    private static Broadcast broadcast(Value entry, AuthSettings auth) {
        if (!entry.isObject()) {
            return new Broadcast(entry.parsed(GroupAddress::parse), BROADCAST_POLL, 1, 0);
        }
        entry.allowOnly(List.of("address", "poll", "ttl", "key"));
        return new Broadcast(
                entry.get("address").parsed(GroupAddress::parse),
                entry.get("poll")
                        .orElse(
                                BROADCAST_POLL,
                                poll -> poll.integer(SourceOptions.LOWEST_POLL, SourceOptions.HIGHEST_POLL)),
                entry.get("ttl").orElse(1, ttl -> ttl.integer(1, SourceSpecReader.MAX_TTL)),
                entry.get("key").orElse(0, auth::keyId));
    }
}
