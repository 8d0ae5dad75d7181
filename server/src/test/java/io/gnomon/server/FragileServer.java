package io.gnomon.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonParser;
import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Packet;
import io.gnomon.server.admin.Answer;
import io.gnomon.server.admin.ControlClient;
import io.gnomon.server.admin.ControlCommand;
import io.gnomon.server.auth.TestAuthority;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.ClockBoundReader;
import io.gnomon.testkit.FakeNtpServer;
import io.gnomon.testkit.LeapSecondsList;
import io.gnomon.testkit.Prerequisites;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.awaitility.core.ThrowingRunnable;

/**
 * A real gnomon with every optional part on, on a host that a test can break. Each part has a folder, of which three are
 * small disks. Its standard error is a pipe, and it may not override file modes. The checks use each part as its clients
 * do.
 */
final class FragileServer implements AutoCloseable {
    static final int NTP_PORT = 6123;
    static final int HTTP_PORT = 16_123;
    static final int KE_PORT = 6460;

    private static final int OFFSET_SECONDS = 100;
    private static final String KEY = "a-key-for-tests";
    private static final String MOUNT =
            "for disk in state audit bound; do mount -t tmpfs -o size=1m $disk $disk; done; ";

    private final Path folder;
    private final FakeNtpServer upstream = FakeNtpServer.start().offset(Duration.ofSeconds(OFFSET_SECONDS));
    private final TestAuthority authority;
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private Child gnomon;
    private Child logReader;
    private int renewals;
    private int keyId;
    private Instant leapListDate;

    FragileServer(Path folder) throws Exception {
        Prerequisites.isolation();
        this.folder = folder;
        for (String name : List.of("state", "audit", "bound", "run", "tls", "keys", "leap", "sources")) {
            Files.createDirectory(folder.resolve(name));
        }
        authority = new TestAuthority(folder);
        renewCertificate();
        renewKeys();
        renewLeapFile();
        configure("");
        Path source = Prerequisites.projectRoot().resolve("server/src/test/c/break_host.c");
        run(Prerequisites.program("gcc") + " -shared -fPIC -o break.so " + source + " && mkfifo errors && touch log");
    }

    Path configure(String more) throws IOException {
        return Files.writeString(
                folder.resolve("gnomon.conf"), """
                listen = "127.0.0.1:%d", http.listen = "127.0.0.1:%d", workers = 1, rate-limit.enabled = false
                sources = [{ server = "%s", min-poll = -2, max-poll = -2 }]
                state-dir = state/dir, audit.dir = audit/dir, clockbound-file = bound/shm0, control-socket = run/control
                keys-file = keys/keys, clock.leap-file = leap/list, source-dirs = [sources], ntpq.allow = ["127.0.0.1"]
                nts { certificate = tls/chain, private-key = tls/key, listen = "127.0.0.1:%d", timeout = 60 s }
                %s
                """.formatted(NTP_PORT, HTTP_PORT, upstream.address(), KE_PORT, more));
    }

    /** The command line of a gnomon that has only the rights of its files' owner. */
    List<String> command(String verb) {
        List<String> command = new ArrayList<>(List.of("setpriv", "--bounding-set", "-dac_override,-dac_read_search"));
        command.addAll(GnomonProcess.command(
                List.of(), verb, "--config", folder.resolve("gnomon.conf").toString()));
        return command;
    }

    /** Returns once it serves the right time. The shell commands run first, among its own mounts. */
    void start(String preparation) throws Exception {
        startLogReader();
        String script = MOUNT + "exec 2>errors; " + preparation + "\nLD_PRELOAD=$BREAK_IN/break.so exec \"$@\"";
        List<String> command = new ArrayList<>(List.of("unshare", "--mount", "sh", "-ec", script, "sh"));
        command.addAll(command("serve"));
        gnomon = Child.start(folder, command, Map.of("BREAK_IN", folder.toString()));
        assertThat(isRight(Probe.awaitReply(NTP_PORT, reply -> reply.packet().stratum() == 2)))
                .isTrue();
    }

    Child process() {
        return gnomon;
    }

    /** A path as gnomon sees it. */
    Path path(String name) {
        return gnomon == null
                ? folder.resolve(name)
                : Path.of("/proc/" + gnomon.process().pid() + "/cwd", name);
    }

    /** Runs shell commands in gnomon's folder, with its disks. */
    void run(String script) throws Exception {
        Child.run(folder, "sh", "-ec", "cd " + path("") + "; " + script);
    }

    void startLogReader() throws IOException {
        logReader = Child.start(folder, List.of("sh", "-c", "exec cat errors >>log"));
    }

    void endLogReader() {
        logReader.close();
    }

    /** As a journal that has stopped, with its pipe full. */
    void stallLog() throws Exception {
        logReader.signal("STOP");
        await().atMost(Child.PATIENCE)
                .until(() -> Files.readString(
                                Path.of("/proc/" + logReader.process().pid() + "/status"))
                        .contains("(stopped)"));
        run("yes '' | dd of=errors bs=1 oflag=nonblock 2>/dev/null || true");
    }

    void resumeLog() throws Exception {
        logReader.signal("CONT");
    }

    String log() throws IOException {
        return Files.readString(folder.resolve("log")).replaceAll("\n+", "\n");
    }

    void renewCertificate() throws IOException {
        TestAuthority.Issued issued = authority.issue();
        replace("tls/chain", Files.readString(issued.chain()));
        replace("tls/key", Files.readString(issued.key()));
    }

    void renewKeys() throws IOException {
        keyId = ++renewals;
        replace("keys/keys", keyId + " MD5 " + KEY + "\n");
    }

    void renewLeapFile() throws IOException {
        leapListDate = Instant.now().truncatedTo(ChronoUnit.DAYS).plus(Duration.ofDays(++renewals));
        replace("leap/list", LeapSecondsList.with(leapListDate, 0));
    }

    private void replace(String name, String text) throws IOException {
        Files.deleteIfExists(folder.resolve(name));
        Files.writeString(
                Files.createFile(
                        folder.resolve(name),
                        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))),
                text);
    }

    /** Over one lasting connection, which a server that is out of descriptors can still answer. */
    String get(String target) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + HTTP_PORT + target))
                .timeout(Child.PATIENCE)
                .build();
        return http.send(request, HttpResponse.BodyHandlers.ofString()).body();
    }

    /** The settings that have a warning both in the status, which the page shows, and in the metrics. */
    Set<String> warnings() throws IOException, InterruptedException {
        String metrics = get("/metrics");
        return warningsIn(get("/status")).stream()
                .filter(setting -> metrics.contains("gnomon_warning{setting=\"" + setting + "\"} 1"))
                .collect(Collectors.toSet());
    }

    static List<String> warningsIn(String status) {
        return JsonParser.parseString(status).getAsJsonObject().getAsJsonArray("warnings").asList().stream()
                .map(warning -> warning.getAsJsonObject().get("setting").getAsString())
                .toList();
    }

    Answer ask(ControlCommand command) throws IOException, InterruptedException {
        return ControlClient.ask(folder.resolve("run/control"), command, Child.PATIENCE);
    }

    static boolean isRight(Probe.Reply reply) {
        return reply.packet().leap() != Leap.UNSYNCHRONISED && reply.covers(OFFSET_SECONDS);
    }

    void awaitWarnings(Collection<String> settings) {
        eventually(() -> assertThat(warnings()).containsAll(settings));
    }

    /** Waits until every part does its work, and none has a warning. */
    void awaitWhole() {
        Instant since = Instant.now().plusSeconds(OFFSET_SECONDS);
        long sinceNanos = System.nanoTime();
        eventually(() -> {
            assertThat(warningsIn(get("/status"))).isEmpty();
            assertThat(get("/metrics")).doesNotContain("gnomon_warning{");
            assertThat(path("state/dir/clock")).isRegularFile().content().startsWith("gnomon-clock 1");
            assertThat(path("state/dir/nts-cookie-keys")).isRegularFile();
            assertThat(latestAuditRow()).isAfter(since);
            assertThat(path("bound/shm0")).isRegularFile();
            ClockBoundReader.Entry bound =
                    new ClockBoundReader(ByteBuffer.wrap(Files.readAllBytes(path("bound/shm0")))).read();
            assertThat(bound.status()).isEqualTo(ClockBoundReader.SYNCHRONISED);
            assertThat(bound.asOf()).isGreaterThan(sinceNanos);
            assertThat(ask(ControlCommand.STATUS).isDone()).isTrue();
            assertThat(presentedCertificate()).isEqualTo(certificateIn(folder.resolve("tls/chain")));
            assertThat(acceptsKey()).isTrue();
            assertThat(log())
                    .contains("valid until "
                            + LocalDate.ofInstant(leapListDate.plus(Duration.ofDays(180)), ZoneOffset.UTC));
            assertThat(answersMode6()).isTrue();
        });
    }

    void eventually(ThrowingRunnable assertion) {
        await().atMost(Child.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(250))
                .ignoreExceptions()
                .untilAsserted(assertion);
    }

    private Instant latestAuditRow() throws IOException {
        Instant latest = Instant.EPOCH;
        try (DirectoryStream<Path> files = Files.newDirectoryStream(path("audit/dir"), "clock-*.csv")) {
            for (Path file : files) {
                for (String row : Files.isRegularFile(file) ? Files.readAllLines(file) : List.<String>of()) {
                    if (row.matches("\\d{4}-[^,]*Z,.*")) {
                        latest = Collections.max(List.of(latest, Instant.parse(row.substring(0, row.indexOf(',')))));
                    }
                }
            }
        }
        return latest;
    }

    private Certificate presentedCertificate() throws Exception {
        KeyStore roots = KeyStore.getInstance("PKCS12");
        roots.load(null, null);
        roots.setCertificateEntry("root", certificateIn(authority.root()));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(roots);
        SSLContext context = SSLContext.getInstance("TLSv1.3");
        context.init(null, trust.getTrustManagers(), null);
        try (SSLSocket socket =
                (SSLSocket) context.getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), KE_PORT)) {
            SSLParameters parameters = socket.getSSLParameters();
            parameters.setApplicationProtocols(new String[] {"ntske/1"});
            socket.setSSLParameters(parameters);
            socket.setSoTimeout((int) Child.PATIENCE.toMillis());
            socket.startHandshake();
            return socket.getSession().getPeerCertificates()[0];
        }
    }

    private static Certificate certificateIn(Path file) throws Exception {
        try (InputStream in = Files.newInputStream(file)) {
            return CertificateFactory.getInstance("X.509").generateCertificate(in);
        }
    }

    /** RFC 5905, section 7.3: the key's ID, and the MD5 of the key and the header. */
    boolean acceptsKey() throws Exception {
        byte[] header = ByteBufUtil.getBytes(Packet.request(6, 1).write(Unpooled.buffer()));
        MessageDigest md5 = MessageDigest.getInstance("MD5");
        md5.update(KEY.getBytes(UTF_8));
        byte[] request = new byte[68];
        ByteBuffer.wrap(request).put(header).putInt(keyId).put(md5.digest(header));
        return exchange(request).filter(reply -> reply.length == request.length).isPresent();
    }

    /** RFC 9327: version 2, mode 6, read the status. */
    boolean answersMode6() throws IOException {
        return exchange(new byte[] {0x16, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0}).isPresent();
    }

    private static Optional<byte[]> exchange(byte[] request) throws IOException {
        try (DatagramSocket socket = new DatagramSocket()) {
            return Probe.exchange(socket, new InetSocketAddress(InetAddress.getLoopbackAddress(), NTP_PORT), request);
        }
    }

    @Override
    public void close() {
        Optional.ofNullable(gnomon).ifPresent(Child::close);
        Optional.ofNullable(logReader).ifPresent(reader -> reader.process().destroyForcibly());
        upstream.close();
        http.shutdownNow();
    }
}
