package io.gnomon.server.auth;

import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.nts.FleetSecrets;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.tls.ServerIdentity;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files named in the settings. Each is null where its setting is not given. */
record AuthFiles(
        @Nullable CredentialFile<KeyTable> keys,
        @Nullable CredentialFile<ServerIdentity> identity,
        @Nullable CredentialFile<FleetSecrets> fleetSecrets) {

    /** Empty while the file is unusable, so that no MAC is accepted. */
    KeyTable keyTable() {
        KeyTable table = keys == null ? null : keys.get();
        return table == null ? KeyTable.EMPTY : table;
    }

    /** Throws a {@link UserError} for the first that is unusable, and otherwise returns the warnings. */
    List<String> load() {
        return Stream.of(keys, identity, fleetSecrets)
                .filter(Objects::nonNull)
                .flatMap(file -> file.load().stream())
                .toList();
    }

    /** Those that a reload leaves as they are go on as they were, even if they are failing. The others must load now. */
    AuthFiles succeeding(AuthFiles former) {
        return new AuthFiles(
                succeed(keys, former.keys),
                succeed(identity, former.identity),
                succeed(fleetSecrets, former.fleetSecrets));
    }

    private static <T> @Nullable CredentialFile<T> succeed(
            @Nullable CredentialFile<T> next, @Nullable CredentialFile<T> former) {
        if (next != null && former != null && next.isSameAs(former)) {
            return former;
        }
        if (next != null) {
            next.load();
        }
        return next;
    }
}
