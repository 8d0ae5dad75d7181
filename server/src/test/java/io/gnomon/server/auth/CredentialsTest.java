package io.gnomon.server.auth;

import static io.gnomon.core.auth.AssociationAuthenticator.Result.AUTHENTIC;
import static io.gnomon.core.auth.AssociationAuthenticator.Result.NTS_NAK;
import static io.gnomon.core.auth.AssociationAuthenticator.Result.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.nts.NtsSession;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.status.NtsStatus;
import io.gnomon.core.status.Warning;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.server.auth.TestAuthority.Issued;
import io.gnomon.server.ntske.KeFixture;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.HostPort;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

class CredentialsTest {
    private static final String SECRET = "hunter2".repeat(5);
    private static final List<InetSocketAddress> NTP = List.of(
            new InetSocketAddress(InetAddress.ofLiteral("127.0.0.2"), 1122),
            new InetSocketAddress(KeFixture.LOOPBACK, 1123));

    @TempDir
    Path folder;

    private final Parts parts = new Parts();
    private final List<Credentials> started = new ArrayList<>();
    private final ListAppender<ILoggingEvent> log = new ListAppender<>();
    private final ch.qos.logback.classic.Logger logger =
            (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("io.gnomon.server");
    private volatile CurrentTime now = new CurrentTime(Instant.now(), false);
    private TestAuthority authority;
    private Issued issued;
    private InetSocketAddress keAddress;

    @BeforeEach
    void prepare() throws IOException {
        authority = new TestAuthority(folder);
        issued = authority.issue();
        try (ServerSocket free = new ServerSocket(0, 1, KeFixture.LOOPBACK)) {
            keAddress = (InetSocketAddress) free.getLocalSocketAddress();
        }
        log.list = new CopyOnWriteArrayList<>();
        log.start();
        logger.addAppender(log);
        logger.setAdditive(false);
    }

    @AfterEach
    void stop() {
        started.forEach(Credentials::close);
        logger.detachAppender(log);
        logger.setAdditive(true);
        assertThat(logged("hunter2")).isEmpty();
    }

    @Test
    void cookiesSurviveRotationAndARestartInAFileForTheOwnerAlone() throws Exception {
        Credentials first = serve("");
        NtsSession session = establish(first).session();
        advance(first, Duration.ofDays(1));
        NtsSession later = establish(first).session();
        first.close();
        Path file = folder.resolve("state/nts-cookie-keys");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");

        Credentials second = serve("");
        assertThat(exchange(session, second)).isEqualTo(AUTHENTIC);
        assertThat(exchange(later, second)).isEqualTo(AUTHENTIC);
        for (int day = 0; day < 7; day++) {
            advance(second, Duration.ofDays(1));
        }
        assertThat(exchange(session, second)).isEqualTo(NTS_NAK);
        assertThat(exchange(later, second)).isEqualTo(AUTHENTIC);
    }

    @Test
    void aDamagedOrUnwritableStoreIsReportedOnceAndStopsNothing() throws Exception {
        Path file = Files.createDirectories(folder.resolve("state")).resolve("nts-cookie-keys");
        Files.writeString(file, "gnomon-cookie-keys 2\n" + SECRET);
        serve("").close();
        assertThat(logged("starting afresh")).hasSize(1);
        assertThat(file.resolveSibling("nts-cookie-keys.unreadable")).content().contains(SECRET);

        Files.move(file.getParent(), folder.resolve("moved"));
        Files.createFile(file.getParent());
        Credentials credentials = serve("");
        settle(credentials);
        assertThat(exchange(establish(credentials).session(), credentials)).isEqualTo(AUTHENTIC);
        assertThat(logged("Cannot write")).hasSize(1);
    }

    @Test
    void aSuccessorSharesTheKeysAndTakesThePortWhenItIsFree() throws Exception {
        Credentials old = serve("");
        Credentials successor = start(serving(""));
        successor.listen(NTP, true);
        assertThat(parts.warnings()).singleElement().asString().contains("the port is in use");
        advance(old, Duration.ofDays(1));
        successor.tick();
        assertThat(exchange(establish(old).session(), successor)).isEqualTo(AUTHENTIC);
        old.close();
        successor.tick();
        assertThat(parts.warnings()).isEmpty();
        assertThat(exchange(establish(successor).session(), successor)).isEqualTo(AUTHENTIC);
    }

    @Test
    void anInstanceWithTheSecretAloneAcceptsAnothersCookies() throws Exception {
        write("secret", SECRET);
        write("other", SECRET + "x");
        Credentials issuer = serve("nts.secret-file = secret");
        NtsSession session = establish(issuer).session();
        assertThat(exchange(session, start("nts.secret-file = secret"))).isEqualTo(AUTHENTIC);
        assertThat(exchange(session, start(""))).isEqualTo(NTS_NAK);
        Credentials stranger = start("nts.secret-file = other");
        assertThat(exchange(session, stranger)).isEqualTo(NTS_NAK);
        write("other", SECRET + "x\n" + SECRET);
        settle(stranger);
        assertThat(exchange(session, stranger)).isEqualTo(AUTHENTIC);
    }

    @Test
    void aRenewalIsTakenQuietly() throws Exception {
        Credentials credentials = serve("");
        Instant before = credentials.status().certificateExpiry();
        Issued renewed = authority.issue("RSA", -1, 91);
        relink(issued.chain(), renewed.chain());
        relink(issued.key(), renewed.key());
        settle(credentials);
        assertThat(credentials.status().certificateExpiry()).isEqualTo(before.plus(Duration.ofDays(1)));
        assertThat(exchange(establish(credentials).session(), credentials)).isEqualTo(AUTHENTIC);
        assertThat(logged("Keeping")).isEmpty();
        assertThat(logged("Reloaded the certificate")).hasSize(1);
    }

    @Test
    void eachBadReplacementIsReportedOnceAndTheOldCertificateStays() throws Exception {
        Credentials credentials = serve("");
        Issued expired = authority.issue("EC", -9, -1);
        relink(issued.chain(), expired.chain());
        settle(credentials);
        relink(issued.key(), expired.key());
        settle(credentials);
        Files.writeString(expired.chain(), "");
        settle(credentials);
        Files.delete(expired.chain());
        settle(credentials);
        assertThat(logged("Keeping the certificate as before"))
                .satisfiesExactly(
                        line -> assertThat(line).contains("this is not the key"),
                        line -> assertThat(line).contains("not valid now"),
                        line -> assertThat(line).contains("the file is empty"),
                        line -> assertThat(line).contains("no such file"));
        assertThat(exchange(establish(credentials).session(), credentials)).isEqualTo(AUTHENTIC);

        advance(credentials, Duration.ofDays(100));
        settle(credentials);
        assertThat(logged("certificate expired")).hasSize(1);
    }

    @Test
    void aKeyThatIsUnusableAtTheStartIsAWarningUntilItIsMended() throws Exception {
        Path away = Files.move(issued.key(), folder.resolve("away"));
        Credentials credentials = serve("");
        assertThat(parts.warnings())
                .singleElement()
                .asString()
                .contains("nts.certificate", "NTS-KE is not served", "no such file");
        assertThatThrownBy(() -> establish(credentials)).hasMessageContaining("connection was refused");

        Files.move(away, issued.key());
        settle(credentials);
        assertThat(parts.warnings()).isEmpty();
        assertThat(exchange(establish(credentials).session(), credentials)).isEqualTo(AUTHENTIC);
    }

    @Test
    void withoutItsSecretsAServerAcceptsAndGrantsNothing() throws Exception {
        write("good", "1 MD5 hunter2");
        AssociationAuthenticator client = start("keys-file = good").keyAuthenticator(1);
        Credentials credentials = serve("keys-file = absent, nts.secret-file = absent");
        assertThat(parts.warnings()).map(Warning::setting).containsExactly("keys-file", "nts.secret-file");
        assertThat(exchange(client, credentials)).isEqualTo(REFUSED);
        assertThat(credentials.keyAuthenticator(1).isReady()).isFalse();
        assertThatThrownBy(() -> establish(credentials)).hasMessageContaining("connection was refused");
    }

    @Test
    void aReloadGoesOnPastAFileThatHasGoneBadButRefusesToChangeHowItIsUsed() throws Exception {
        write("keys", "1 MD5 hunter2\n2 MD5 hunter2");
        Credentials credentials = serve("keys-file = keys");
        Files.delete(folder.resolve("keys"));
        Files.delete(issued.key());

        credentials.reconfigure(read(serving("keys-file = keys, nts.ntp-port = 123")));
        assertThat(establish(credentials).port()).isEqualTo(123);
        assertThat(credentials.hasKey(2)).isTrue();
        assertThat(parts.warnings()).map(Warning::setting).containsExactly("keys-file", "nts.certificate");

        AuthSettings revoking = read(serving("keys-file = keys, trusted-keys = [1]"));
        assertThatThrownBy(() -> credentials.reconfigure(revoking)).hasMessageContaining("no such file");
    }

    @Test
    void aReloadTurnsNtsOnAndOffAndKeepsCookiesGood() throws Exception {
        Credentials credentials = start("");
        credentials.listen(NTP, false);
        RequestAuthenticator slot = credentials.newWorker().get();
        credentials.reconfigure(read(serving("")));
        NtsGrant grant = establish(credentials);
        assertThat(grant.port()).isEqualTo(1123);

        credentials.reconfigure(read(serving("nts { ntp-server = ntp.example.org, ntp-port = 123 }")));
        assertThat(KeFixture.exchange(grant.session(), slot)).isEqualTo(AUTHENTIC);
        assertThat(establish(credentials))
                .extracting(NtsGrant::server, NtsGrant::port)
                .containsExactly("ntp.example.org", 123);
        assertThat(credentials.status().sessions()).containsEntry("granted", 2L);

        credentials.reconfigure(read(serving("access.deny = [\"127.0.0.0/8\"]")));
        assertThatThrownBy(() -> establish(credentials)).hasMessageContaining("NTS-KE with localhost");
        assertThat(credentials.status().sessions()).containsEntry("denied", 1L);

        credentials.reconfigure(read(""));
        assertThat(credentials.status()).isEqualTo(NtsStatus.OFF);
        assertThatThrownBy(() -> establish(credentials)).hasMessageContaining("connection was refused");
    }

    @Test
    void anAddressThatTheHostLacksCostsAWarningAndClientsAreSentToTheNtpPortOfTheDay() throws Exception {
        Credentials credentials = serve("nts.listen = [\"192.0.2.7\", \"" + HostPort.of(keAddress) + "\"]");
        settle(credentials);
        assertThat(logged("Waiting to serve NTS-KE")).hasSize(1);
        credentials.listen(List.of(new InetSocketAddress(KeFixture.LOOPBACK, 2123)), true);
        assertThat(establish(credentials).port()).isEqualTo(2123);
    }

    @Test
    void onceSynchronisedItIsStrictAndRemembersTheTimeAcrossARestart() throws Exception {
        Credentials credentials = serve("");
        now = new CurrentTime(Instant.EPOCH, false);
        assertThat(establish(credentials).session().isReady()).isTrue();
        now = new CurrentTime(Instant.EPOCH, true);
        assertThatThrownBy(() -> establish(credentials)).hasMessageContaining("is not valid before");
        now = new CurrentTime(Instant.now().plus(Duration.ofDays(200)), true);
        credentials.tick();
        credentials.close();

        now = new CurrentTime(Instant.EPOCH, false);
        assertThatThrownBy(() -> establish(serve(""))).hasMessageContaining("last synchronised");
    }

    @Test
    void keysFollowTheirFileAndTheTrustedList() throws IOException {
        write("keys", "1 MD5 hunter2\n2 MD5 hunter2");
        Credentials credentials = start("keys-file = keys, trusted-keys = [1, 3]");
        AssociationAuthenticator client = start("keys-file = keys").keyAuthenticator(1);
        assertThat(exchange(client, credentials)).isEqualTo(AUTHENTIC);
        assertThat(credentials.hasKey(2)).isFalse();
        assertThat(logged("MD5 keys, which RFC 8573 deprecates")).hasSize(2);

        write("keys", "hunter2");
        settle(credentials);
        assertThat(logged("Keeping the keys as before"))
                .singleElement()
                .asString()
                .contains("keys: line 1: ");
        assertThat(exchange(client, credentials)).isEqualTo(AUTHENTIC);

        write("keys", "3 MD5 hunter2");
        settle(credentials);
        assertThat(exchange(client, credentials)).isEqualTo(REFUSED);
        assertThat(credentials.keyAuthenticator(3).isReady()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void readsFilesAsWindowsSavesThem(String encoding) throws Exception {
        write("keys", "# é\n1 MD5 hunter2\n");
        AssociationAuthenticator client = start("keys-file = keys").keyAuthenticator(1);
        for (Path file : List.of(folder.resolve("keys"), issued.chain(), issued.key(), authority.root())) {
            Files.writeString(file, "\uFEFF" + Files.readString(file).replace("\n", "\r\n"), Charset.forName(encoding));
        }
        Credentials credentials = serve("keys-file = keys");
        assertThat(exchange(client, credentials)).isEqualTo(AUTHENTIC);
        assertThat(exchange(establish(credentials).session(), credentials)).isEqualTo(AUTHENTIC);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "keys-file = absent|no such file",
                "keys-file = bad|line 1: expected an ID",
                "nts.secret-file = bad|openssl rand -hex 32",
                "nts.secret-file = hunter2hunter2hunter2hunter2hunter2|looks like its content",
                "nts { certificate = bad, private-key = \"-----BEGIN hunter2\" }|looks like its content",
                "nts.trust = bad|BEGIN CERTIFICATE",
                "nts.certificate = bad|needs both",
                "nts.listen = [\"127.0.0.1\"]|needs both",
                "nts.ntp-server = \"example.org:123\"|the port goes in nts.ntp-port"
            })
    void namesTheSettingAndTheRemedy(String settings, String remedy) throws IOException {
        write("bad", "hunter2");
        assertThatThrownBy(() -> read(settings).loadFiles())
                .isInstanceOf(UserError.class)
                .hasMessageContaining("gnomon.conf:1: ")
                .hasMessageContaining(remedy)
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void readingSettingsOpensNoFileAndLoadingThemLogsNothing() throws IOException {
        AuthSettings settings = read("keys-file = keys, nts { certificate = a, private-key = b, trust = c }");
        assertThatThrownBy(settings::loadFiles).hasMessageContaining("keys: no such file");
        write("keys", "1 MD5 hunter2");
        assertThat(read("keys-file = keys").loadFiles()).anyMatch(warning -> warning.contains("MD5"));
        assertThat(log.list).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "''|the file is empty",
                "-----BEGIN PRIVATE KEY-----%n-----END PRIVATE KEY-----|block is damaged",
                "-----BEGIN EC PRIVATE KEY-----%nMHcCAQEEIAAA%n-----END EC PRIVATE KEY-----|block is damaged",
                "-----BEGIN OPENSSH PRIVATE KEY-----|an SSH key",
                "-----BEGIN PUBLIC KEY-----|privkey.pem"
            })
    void aFaultInThePrivateKeyIsBlamedOnItsOwnSetting(String content, String cause) throws IOException {
        write("key", content.replace("%n", "\n"));
        AuthSettings settings = read("nts.certificate = \"" + issued.chain() + "\"\nnts.private-key = key");
        assertThatThrownBy(settings::loadFiles)
                .hasMessageContaining("gnomon.conf:2: nts.private-key")
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource({"SYNCHRONISED, true", "HOLDOVER, true", "LOCAL, false", "UNSYNCHRONISED, false"})
    void certificatesAreJudgedByTheServedTimeOnlyIfASourceHasCheckedIt(ClockState state, boolean isChecked) {
        HostClocks clocks = HostClocks.open();
        Timeline in1970 = Timeline.through(clocks.localNanos(), 0);
        ClockSnapshot snapshot =
                new ClockSnapshot(state, in1970, LeapSecond.NONE, Lineage.unknown(-20), false, Long.MAX_VALUE);
        CurrentTime time = CurrentTime.of(new PublishedClock(snapshot, clocks.suspendedNanos()));
        assertThat(time.isChecked()).isEqualTo(isChecked);
        assertThat(time.time().isBefore(Instant.EPOCH.plusSeconds(3600))).isEqualTo(isChecked);
    }

    private String serving(String more) {
        return issued.settings() + "nts { timeout = 60 s, listen = \"" + HostPort.of(keAddress) + "\", trust = \""
                + authority.root() + "\" }\n" + more;
    }

    private Credentials serve(String more) throws IOException {
        Credentials credentials = start(serving(more));
        credentials.listen(NTP, false);
        return credentials;
    }

    private Credentials start(String settings) throws IOException {
        started.add(new Credentials(read(settings), folder.resolve("state"), () -> now, parts));
        return started.getLast();
    }

    private AuthSettings read(String settings) throws IOException {
        return AuthSettings.read(new SettingsLayers(write("gnomon.conf", settings + "\n"), Map.of(), List.of()).load());
    }

    private Path write(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    private static void relink(Path link, Path target) throws IOException {
        Files.delete(link);
        Files.createSymbolicLink(link, target);
    }

    private NtsGrant establish(Credentials credentials) throws InterruptedException, ExecutionException {
        return credentials.establish("localhost", keAddress).get();
    }

    private static AssociationAuthenticator.Result exchange(AssociationAuthenticator client, Credentials server) {
        return KeFixture.exchange(client, server.newWorker().get());
    }

    private void advance(Credentials credentials, Duration time) {
        now = new CurrentTime(now.time().plus(time), false);
        credentials.tick();
    }

    private static void settle(Credentials credentials) {
        for (int i = 0; i < 4; i++) {
            credentials.reloadFiles();
            credentials.tick();
        }
    }

    private List<String> logged(String text) {
        return log.list.stream()
                .map(ILoggingEvent::getFormattedMessage)
                .filter(line -> line.contains(text))
                .toList();
    }
}
