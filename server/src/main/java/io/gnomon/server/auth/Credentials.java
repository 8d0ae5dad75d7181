package io.gnomon.server.auth;

import io.gnomon.core.Internal;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.keys.KeyAuthenticator;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.nts.CookieKeys;
import io.gnomon.core.nts.FleetSecrets;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.server.files.FileErrors;
import io.gnomon.server.files.FileWatch;
import io.gnomon.server.keys.FleetCookieKeys;
import io.gnomon.server.keys.OwnCookieKeys;
import io.gnomon.server.ntske.KeService;
import io.gnomon.server.ntske.KeSettings;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import io.gnomon.server.tls.CertificateTime;
import io.gnomon.server.tls.ClockTolerance;
import io.gnomon.server.tls.ServerIdentity;
import io.gnomon.server.tls.TimeFloor;
import io.gnomon.server.tls.Trust;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Owns the keys and the NTS-KE server and client. Any thread may call it.
 *
 * <p>Each file, the cookie keys and the NTS-KE server are a {@link Part}, and fail closed: without its keys a request is
 * refused, and a source is not asked. Workers see each change as a new immutable table in a volatile field, so they never
 * wait for one.
 */
public final class Credentials implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Credentials.class);

    /** While the gnomon that is being replaced still has the NTS-KE port. */
    private static final Duration BIND_INTERVAL = Duration.ofSeconds(1);

    private static final Duration CLOSING_PATIENCE = Duration.ofSeconds(1);

    private final SecureRandom secure = new SecureRandom();
    private final Parts parts;
    private final @Nullable Path stateDir;
    private final Supplier<CurrentTime> clock;
    private final Part state;
    private final Part keServer;
    private final AtomicReference<@Nullable NtsKeClient> client = new AtomicReference<>();

    /** By what they watch, which is a {@link CredentialFile} or the {@link Trust}. Guarded by this. */
    private final Map<Object, FileWatch> watches = new HashMap<>();

    private volatile AuthSettings settings;
    private volatile Predicate<IpAddress> admits = _ -> true;
    private volatile @Nullable List<InetSocketAddress> ntpAddresses;

    // Each is written by one part.
    private volatile @Nullable TimeFloor floor;
    private volatile CookieKeys ownKeys = CookieKeys.NONE;
    private volatile CookieKeys fleetKeys = CookieKeys.NONE;
    private volatile @Nullable KeService keService;
    private @Nullable OwnCookieKeys ownKeySource;
    private final FleetCookieKeys fleetKeySource = new FleetCookieKeys();

    /** @throws UserError as {@link AuthSettings#loadFiles} does */
    public Credentials(AuthSettings settings, @Nullable Path stateDir, PublishedClock clock) {
        this(loaded(settings), stateDir, clock, new Parts());
    }

    /** A file that is unusable is a warning of its part. */
    @Internal
    public Credentials(AuthSettings settings, @Nullable Path stateDir, PublishedClock clock, Parts parts) {
        this(settings, stateDir, () -> CurrentTime.of(clock), parts);
    }

    Credentials(AuthSettings settings, @Nullable Path stateDir, Supplier<CurrentTime> clock, Parts parts) {
        this.settings = settings;
        this.stateDir = stateDir;
        this.clock = clock;
        this.parts = parts;
        state = parts.add("state-dir", "The state of NTS", this::keepState);
        keServer = parts.add("nts", "NTS-KE", this::serveKe);
        reconfigure(settings);
    }

    private static AuthSettings loaded(AuthSettings settings) {
        settings.loadFiles();
        return settings;
    }

    /**
     * Starts NTS-KE, once NTP is being served. Call it again when the NTP addresses change. A port that cannot be had is
     * a warning, and is taken once it is free, whether or not this is a take-over.
     */
    public void listen(List<InetSocketAddress> ntpAddresses, boolean isTakeOver) {
        this.ntpAddresses = ntpAddresses;
        keServer.runNow();
    }

    /** NTS-KE also turns away the clients that fail this test. */
    @Internal
    public void admitBy(Predicate<IpAddress> test) {
        admits = test;
    }

    /** Called once for each worker, which then takes one authenticator for each slot. */
    public Supplier<RequestAuthenticator> newWorker() {
        return new WorkerAuthenticators(this::keyTable, this::cookieKeys, secure);
    }

    public boolean hasKey(int id) {
        return keyTable().find(id) != null;
    }

    /** For one association. It follows reloads, and is not ready while the key is not in force. */
    public AssociationAuthenticator keyAuthenticator(int id) {
        return new KeyAuthenticator(() -> keyTable().find(id));
    }

    /** As {@link NtsKeClient#establish}, with the configured authorities and by gnomon's own time. */
    public CompletableFuture<NtsGrant> establish(String host, InetSocketAddress address) {
        return establish(host, address, null, null);
    }

    /** The same, from a local address and through an interface where given. */
    public CompletableFuture<NtsGrant> establish(
            String host, InetSocketAddress address, @Nullable InetAddress from, @Nullable String interfaceName) {
        try {
            return client().establish(host, address, from, interfaceName);
        } catch (RuntimeException | OutOfMemoryError e) {
            // The source shows this, and tries again at its own pace.
            return CompletableFuture.failedFuture(new IOException(
                    "NTS-KE cannot begin (" + e.getMessage() + "); check the limits on open files and on tasks", e));
        }
    }

    /** Under a lock of its own, so that the control thread never waits for a reload. */
    private NtsKeClient client() {
        synchronized (client) {
            NtsKeClient current = client.get();
            if (current == null) {
                current = new NtsKeClient(this::trust, this::certificateTime);
                client.set(current);
                state.wake();
            }
            return current;
        }
    }

    /** On the client's thread, which is about to read the files. */
    private Trust trust() {
        Trust trust = settings.trust;
        trust.files().forEach(FileErrors::refuseSpecial);
        return trust;
    }

    private CertificateTime certificateTime() {
        CurrentTime now = clock.get();
        TimeFloor known = floor;
        return new CertificateTime(
                now.time(),
                now.isChecked() ? ClockTolerance.NONE : settings.tolerance,
                known == null ? Instant.EPOCH : known.get());
    }

    private KeyTable keyTable() {
        return settings.files.keyTable();
    }

    private CookieKeys cookieKeys() {
        return settings.files.fleetSecrets() == null ? ownKeys : fleetKeys;
    }

    /** @throws UserError as {@link AuthSettings#loadChangedFiles} does, with nothing changed */
    public synchronized void reconfigure(AuthSettings changed) {
        changed.loadChangedFiles(settings);
        settings = changed;
        AuthFiles files = changed.files;
        Map<Object, FileWatch> former = new HashMap<>(watches);
        watches.clear();
        watch(former, files.keys(), "keys-file", "The file of keys", this::readKeys);
        watch(former, files.fleetSecrets(), "nts.secret-file", "The fleet's secret", this::readSecrets);
        watch(former, files.identity(), "nts.certificate", "The NTS certificate", this::readIdentity);
        if (!changed.trust.files().isEmpty()) {
            FileWatch kept = former.remove(changed.trust);
            watches.put(
                    changed.trust,
                    kept != null
                            ? kept
                            : new FileWatch(
                                    parts,
                                    "nts.trust",
                                    "The list of authorities",
                                    changed.trust.files(),
                                    () -> settings.checkAuthorities()));
        }
        former.values().forEach(FileWatch::close);
        reloadFiles();
        tick();
    }

    private <T> void watch(
            Map<Object, FileWatch> former,
            @Nullable CredentialFile<T> file,
            String setting,
            String subject,
            Consumer<CredentialFile<T>> read) {
        if (file != null) {
            FileWatch kept = former.remove(file);
            watches.put(
                    file,
                    kept != null
                            ? kept
                            : new FileWatch(parts, setting, subject, file.paths(), () -> read.accept(file)));
        }
    }

    synchronized void reloadFiles() {
        watches.values().forEach(FileWatch::reportNow);
    }

    void tick() {
        state.runNow();
        keServer.runNow();
    }

    private void readKeys(CredentialFile<KeyTable> file) {
        file.refresh("No symmetric key is in force, so requests with a MAC are refused.", (_, _) -> {});
        settings.requireKeys();
    }

    private void readSecrets(CredentialFile<FleetSecrets> file) {
        file.refresh("NTS is not served.", (_, _) -> {});
        keServer.wake();
    }

    private void readIdentity(CredentialFile<ServerIdentity> file) {
        KeSettings wanted = settings.keServer;
        if (wanted != null) {
            file.refresh(
                    "NTS-KE is not served.",
                    wanted.certificate().replacementCheck(clock.get().time(), LOG::warn));
            keServer.wake();
        }
    }

    /** All of NTS that waits for the state folder. */
    private void keepState() {
        AuthSettings current = settings;
        boolean needsOwnKeys = current.keServer != null && current.files.fleetSecrets() == null;
        if (needsOwnKeys || client.get() != null) {
            state.wakeAfter(Part.CHECK_INTERVAL);
        }
        CurrentTime now = clock.get();
        TimeFloor known = floor;
        if (known == null) {
            known = new TimeFloor(stateDir);
            floor = known;
        }
        if (needsOwnKeys) {
            keepOwnKeys(now.time(), current.rotation);
        } else {
            ownKeySource = null;
            ownKeys = CookieKeys.NONE;
        }
        if (now.isChecked() && client.get() != null) {
            known.follow(now.time());
        }
    }

    private void keepOwnKeys(Instant now, Duration rotation) {
        boolean isFirst = ownKeySource == null;
        if (ownKeySource == null) {
            ownKeySource = new OwnCookieKeys(stateDir, now, secure);
        }
        CookieKeys next = ownKeySource.keysAt(now, rotation);
        try {
            ownKeySource.store();
        } finally {
            ownKeys = next;
            if (isFirst) {
                keServer.wake();
            }
        }
    }

    /** Also rotates a fleet's cookie keys, which takes no disk. A file that is missing is its own part's warning. */
    private void serveKe() {
        AuthSettings current = settings;
        KeSettings wanted = current.keServer;
        CredentialFile<FleetSecrets> secretFile = current.files.fleetSecrets();
        if (wanted != null || secretFile != null) {
            keServer.wakeAfter(Part.CHECK_INTERVAL);
        }
        Instant now = clock.get().time();
        FleetSecrets secrets = secretFile == null ? null : secretFile.get();
        fleetKeys = secrets == null ? CookieKeys.NONE : fleetKeySource.keysAt(secrets, now, current.rotation);
        CredentialFile<ServerIdentity> identityFile = current.files.identity();
        ServerIdentity identity = identityFile == null ? null : identityFile.get();
        List<InetSocketAddress> addresses = ntpAddresses;
        if (wanted == null || identity == null || addresses == null || CookieKeys.NONE.equals(cookieKeys())) {
            closeKe();
            return;
        }
        KeService service = keService;
        if (service == null) {
            service = new KeService(wanted, identity, addresses, this::cookieKeys);
            service.admitBy(client -> admits.test(client));
            keService = service;
        }
        service.reconfigure(wanted, addresses);
        service.setIdentity(identity);
        try {
            service.listen();
        } catch (UserError e) {
            keServer.wakeAfter(BIND_INTERVAL);
            throw e;
        }
        if (now.isAfter(identity.expiry())) {
            throw new UserError("The NTS certificate expired at " + identity.expiry()
                    + ", so new clients will refuse it. Renew it.");
        }
    }

    private void closeKe() {
        KeService running = keService;
        keService = null;
        if (running != null) {
            running.close();
        }
    }

    public NtsStatus status() {
        KeService service = keService;
        return service == null ? NtsStatus.OFF : service.status();
    }

    @Override
    public synchronized void close() {
        watches.values().forEach(FileWatch::close);
        state.close(() -> {});
        keServer.close(() -> {
            closeKe();
            Optional.ofNullable(client.get()).ifPresent(NtsKeClient::close);
        });
        keServer.awaitEnd(CLOSING_PATIENCE);
    }
}
