package io.gnomon.server.xdp;

import static io.gnomon.core.Units.NANOS_PER_MILLI;
import static io.gnomon.core.Units.NANOS_PER_SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.clock.LeapSecond;
import io.gnomon.core.clock.Lineage;
import io.gnomon.core.clock.Timeline;
import io.gnomon.core.limit.TokenBuckets;
import io.gnomon.core.serve.AccessRules;
import io.gnomon.core.serve.ClientPolicy;
import io.gnomon.core.serve.ListenerRules;
import io.gnomon.core.serve.Network;
import io.gnomon.core.serve.NetworkSet;
import io.gnomon.core.serve.OwnRequests;
import io.gnomon.core.serve.PublishedClock;
import io.gnomon.core.serve.RateLimit;
import io.gnomon.core.serve.XdpClock;
import io.gnomon.core.serve.XdpRules.Destination;
import io.gnomon.core.status.ClientStatus;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.linux.bpf.XdpProgram.Action;
import io.gnomon.linux.clock.HostClocks;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The program does what {@code Responder} does, or passes the frame up. It runs in the kernel, in virtual time. */
class DifferentialIT {
    private static final long HARDWARE = 0x02_77_00_00_00_01L;
    private static final long NEIGHBOUR = 0x02_77_00_00_00_02L;
    private static final int PLAIN = 123;
    private static final int SMEARED = 124;
    private static final int AUTHENTICATED = 125;
    private static final long START = 7000 * NANOS_PER_SECOND;
    private static final long MIDNIGHT = Instant.parse("2027-07-01T00:00:00Z").getEpochSecond() * NANOS_PER_SECOND;
    private static final long DAY = 86_400 * NANOS_PER_SECOND;
    private static final AccessRules OPEN = new AccessRules(networks("0.0.0.0/0", "::/0"), networks(), 0);
    private static final ClientPolicy GENEROUS =
            new ClientPolicy(OPEN, new RateLimit(true, 1000, 10_000, networks(), true));

    private final SplittableRandom random = new SplittableRandom(24);
    private final Map<Action, Integer> actions = new EnumMap<>(Action.class);

    @Test
    void answersTheCapturedPlainRequestsAndPassesTheRest() throws IOException {
        List<String> rows = Files.readAllLines(Prerequisites.shared("data/packets/ntp-packets.tsv"));
        try (Twins twins = twins(GENEROUS)) {
            for (String row : rows.subList(1, rows.size())) {
                List<String> columns = List.of(row.split("\t", -1));
                byte[] payload = HexFormat.of().parseHex(columns.getLast());
                boolean isPlain = columns.get(3).equals("3")
                        && payload.length == Header.LENGTH
                        && (payload[Header.RECEIVE_TIME - 1] & 1) == 0;
                for (String client : List.of("198.51.100.7", "2001:db8:5::7")) {
                    for (int vlan : new int[] {0, 7}) {
                        assertThat(compare(
                                        twins,
                                        frame(address(client), vlan, PLAIN, payload)
                                                .bytes()))
                                .as(columns.getFirst())
                                .isEqualTo(isPlain ? Action.TRANSMIT : Action.PASS);
                    }
                }
            }
            twins.assertSameCounts();
        }
        assertThat(actions).containsOnlyKeys(Action.TRANSMIT, Action.PASS);
    }

    @Test
    void agreesOnGeneratedAndDamagedFrames() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            for (int count = 0; count < 60_000; count++) {
                byte[] payload = new byte[random.nextInt(4) > 0 ? Header.LENGTH : random.nextInt(100)];
                random.nextBytes(payload);
                if (payload.length > 0 && random.nextInt(4) > 0) {
                    payload[0] = (byte) ((payload[0] & ~7) | 3);
                }
                Frame frame = frame(someClient(), 7 * random.nextInt(2), PLAIN + random.nextInt(4), payload);
                compare(twins, random.nextBoolean() ? frame.bytes() : damage(frame));
            }
            twins.assertSameCounts();
        }
        assertThat(actions.get(Action.TRANSMIT)).isGreaterThan(2000);
    }

    @Test
    void answersNoAddressThatCannotBeAClient() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            for (String from : List.of(
                    "0.0.0.0",
                    "127.0.0.1",
                    "224.0.1.1",
                    "255.255.255.255",
                    "192.0.2.1",
                    "::",
                    "::1",
                    "ff02::1",
                    "2001:db8::1")) {
                assertThat(twins.run(request(address(from), PLAIN).bytes()))
                        .as(from)
                        .isEqualTo(Action.PASS);
            }
        }
    }

    @Test
    void passesUpARequestOfGnomonsOwn() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            Frame request = request(someClient(), PLAIN);
            OwnRequests own = twins.withProgram.service.ownRequests();
            int handle = own.open(ByteBuffer.wrap(request.payload()).getLong(Header.TRANSMIT_TIME));
            assertThat(twins.compare(request.bytes())).isEqualTo(Action.PASS);
            assertThat(own.hasArrived(handle)).isTrue();
            own.close(handle);
            assertThat(twins.compare(request.bytes())).isEqualTo(Action.TRANSMIT);
        }
    }

    /** Each trial ends before the 16th request over the limit, whose fate is drawn at random. */
    @Test
    void appliesTheAccessListsAndOneRateLimitToBothPaths() throws IOException {
        for (int trial = 0; trial < 24; trial++) {
            List<IpAddress> clients =
                    Stream.generate(this::someClient).limit(12).toList();
            int kissCode = List.of(0, ReferenceId.DENY, ReferenceId.RSTR).get(trial % 3);
            AccessRules access =
                    trial % 4 == 0 ? OPEN : new AccessRules(around(clients, 12), around(clients, 4), kissCode);
            RateLimit limit =
                    new RateLimit(trial != 1, NANOS_PER_SECOND / 4, 1 + random.nextInt(4), around(clients, 2), true);
            try (Twins twins = twins(new ClientPolicy(access, limit))) {
                for (int count = 0;
                        count < 400 && refused(twins.plain.service.clients(twins.nowLocalNanos), kissCode != 0) < 15;
                        count++) {
                    twins.nowLocalNanos += random.nextLong(60 * NANOS_PER_MILLI);
                    // An expired record sends the request to the workers.
                    twins.writeRecord(
                            random.nextInt(4) == 0 ? NANOS_PER_SECOND : random.nextLong(10 * NANOS_PER_MILLI), 0, 0);
                    compare(
                            twins,
                            request(clients.get(random.nextInt(clients.size())), PLAIN)
                                    .bytes());
                }
                twins.assertSameCounts();
                assertThat(twins.withProgram.service.clients(twins.nowLocalNanos))
                        .containsExactlyInAnyOrderElementsOf(twins.plain.service.clients(twins.nowLocalNanos));
            }
        }
        assertThat(actions.values()).hasSize(3).allMatch(count -> count > 300);
    }

    @Test
    void appliesOneLimitForEachNetworkToBothPaths() throws IOException {
        AccessRules access = OPEN.blocking(List.of(Network.parse("198.51.100.0/26")));
        RateLimit limit = new RateLimit(
                true,
                NANOS_PER_MILLI,
                1000,
                networks("198.51.101.0/25"),
                true,
                new TokenBuckets.Rate(NANOS_PER_SECOND / 20, 10));
        try (Twins twins = twins(new ClientPolicy(access, limit))) {
            for (int count = 0; count < 6000; count++) {
                twins.nowLocalNanos += random.nextLong(5 * NANOS_PER_MILLI);
                twins.writeRecord(random.nextInt(4) == 0 ? NANOS_PER_SECOND : 0, 0, 0);
                IpAddress client = random.nextBoolean()
                        ? new IpAddress(0, address("198.51.100.0").low() + random.nextInt(1024))
                        : new IpAddress(address("2001:db8:2::").high() + random.nextInt(2 << 16), random.nextLong());
                compare(twins, request(client, PLAIN).bytes());
            }
            twins.assertSameCounts();
            assertThat(twins.withProgram.service.networks(twins.nowLocalNanos))
                    .hasSize(6)
                    .allMatch(network -> network.limited() > 0)
                    .containsExactlyInAnyOrderElementsOf(twins.plain.service.networks(twins.nowLocalNanos));
        }
        assertThat(actions.values()).hasSize(3).allMatch(count -> count > 1000);
    }

    @Test
    void answersAFewOfAFloodWithKissesAndTheTimeAndForgetsItLater() throws IOException {
        try (Twins twins =
                twins(new ClientPolicy(OPEN, new RateLimit(true, 4 * NANOS_PER_SECOND, 2, networks(), true)))) {
            Frame request = request(address("198.51.100.7"), PLAIN);
            Map<Byte, byte[]> javasByStratum = new HashMap<>();
            List<byte[]> replies = new ArrayList<>();
            int javas = 0;
            for (int count = 0; count < 2000; count++) {
                byte[] expected = twins.plain.answer(request);
                if (expected != null) {
                    javasByStratum.put(expected[Header.STRATUM], expected);
                    javas++;
                }
                byte[] frame = request.bytes();
                if (twins.run(frame) == Action.TRANSMIT) {
                    replies.add(Frame.read(frame).orElseThrow().payload());
                }
            }
            assertThat(replies).hasSize(javas).hasSize(2 + 16);
            assertThat(replies).anyMatch(reply -> reply[Header.STRATUM] == 0);
            replies.forEach(reply -> twins.assertSameReply(reply, javasByStratum.get(reply[Header.STRATUM])));
            assertThat(twins.withProgram.service.clients(START)).isEqualTo(twins.plain.service.clients(START));
            assertThat(twins.withProgram.service.clients(START + 120 * NANOS_PER_SECOND))
                    .isEmpty();
            assertThat(twins.withProgram.service.totals(0, START + DAY).distinctClients())
                    .isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, -1})
    void servesTheSameTimeThroughALeapSecondAndItsSmear(int seconds) throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            // The smear bends the time by 12 ppm at each noon.
            twins.toleranceNanos = 500;
            for (long moment : new long[] {
                -DAY, -DAY / 2, -NANOS_PER_SECOND, 0, NANOS_PER_SECOND, DAY / 2 + seconds * NANOS_PER_SECOND
            }) {
                for (int count = 0; count < 1000; count++) {
                    long time = MIDNIGHT + moment + random.nextLong(-40 * NANOS_PER_MILLI, 40 * NANOS_PER_MILLI);
                    twins.snapshot = synchronised(
                            new Timeline(START, time, 30e-6, 0, 0), new LeapSecond(MIDNIGHT, seconds), Long.MAX_VALUE);
                    twins.writeRecord(random.nextLong(15 * NANOS_PER_MILLI), 0, 0);
                    compare(twins, request(someClient(), PLAIN + count % 2).bytes());
                }
            }
        }
        assertThat(actions.get(Action.TRANSMIT)).isGreaterThan(5000);
    }

    @Test
    void followsTheServedClockThroughTheEndOfASlewAndAChangeOfEra() throws IOException {
        long era = Instant.parse("2036-02-07T06:28:16Z").getEpochSecond() * NANOS_PER_SECOND;
        try (Twins twins = twins(GENEROUS)) {
            twins.toleranceNanos = 500;
            for (int count = 0; count < 3000; count++) {
                long slewNanos = NANOS_PER_SECOND + random.nextLong(-60 * NANOS_PER_MILLI, 60 * NANOS_PER_MILLI);
                Timeline timeline = new Timeline(
                        START - NANOS_PER_SECOND,
                        era - slewNanos,
                        random.nextDouble(-5e-4, 5e-4),
                        random.nextDouble(-5e-4, 5e-4),
                        slewNanos);
                twins.snapshot = synchronised(timeline, LeapSecond.NONE, Long.MAX_VALUE);
                twins.writeRecord(random.nextLong(10 * NANOS_PER_MILLI), 0, 0);
                compare(twins, request(someClient(), PLAIN).bytes());
            }
        }
        assertThat(actions.get(Action.TRANSMIT)).isGreaterThan(2500);
    }

    @Test
    void isExactUnderASteadySlewOfTheHostAndWithinItsBoundUnderASuddenOne() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            for (int count = 0; count < 4000; count++) {
                boolean isSteady = count % 2 == 0;
                double before = random.nextInt(-1, 2) * 0.101;
                twins.toleranceNanos = isSteady ? 5 : Long.MAX_VALUE;
                twins.writeRecord(
                        random.nextLong(50 * NANOS_PER_MILLI),
                        before,
                        isSteady ? before : random.nextInt(-1, 2) * 0.101);
                compare(twins, request(someClient(), PLAIN).bytes());
            }
        }
        assertThat(actions.get(Action.TRANSMIT)).isGreaterThan(3500);
    }

    @Test
    void servesTheHostsTimeWhereThatIsDecreed() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            ClockSnapshot checked = twins.snapshot;
            twins.snapshot = new ClockSnapshot(
                    ClockState.LOCAL, checked.timeline(), LeapSecond.NONE, checked.lineage(), true, Long.MAX_VALUE);
            twins.hostOffsetNanos = MIDNIGHT;
            twins.writeRecord(15 * NANOS_PER_MILLI, 0, 0);
            assertThat(twins.compare(request(someClient(), SMEARED).bytes())).isEqualTo(Action.TRANSMIT);
        }
    }

    @Test
    void vouchesForNothingWithAnOldRecordOrAnExpiredOrUnsynchronisedClock() throws IOException {
        try (Twins twins = twins(GENEROUS)) {
            ClockSnapshot good = twins.snapshot;
            twins.writeRecord(50 * NANOS_PER_MILLI, 0, 0);
            compare(twins, request(someClient(), PLAIN).bytes());
            twins.snapshot = synchronised(good.timeline(), LeapSecond.NONE, START - 1);
            for (long age = 0; age < 50 * NANOS_PER_MILLI; age += NANOS_PER_MILLI / 4) {
                twins.writeRecord(age, 0, -0.1);
                compare(twins, request(someClient(), PLAIN).bytes());
            }
            twins.snapshot = new ClockSnapshot(
                    ClockState.UNSYNCHRONISED, good.timeline(), LeapSecond.NONE, good.lineage(), false, Long.MAX_VALUE);
            twins.writeRecord(0, 0, 0);
            compare(twins, request(someClient(), PLAIN).bytes());
        }
        assertThat(actions).containsOnlyKeys(Action.PASS);
    }

    @Test
    void hearsOfANewSnapshotAtOnceAndVouchesForNothingAfterASuspension() throws IOException {
        AtomicLong suspendedNanos = new AtomicLong();
        HostClocks clocks = new HostClocks() {
            @Override
            public long localNanos() {
                return START;
            }

            @Override
            public long hostTimeNanos() {
                return MIDNIGHT;
            }

            @Override
            public long bootNanos() {
                return Twins.BOOT_NANOS;
            }

            @Override
            public long suspendedNanos() {
                return suspendedNanos.get();
            }
        };
        try (Twins twins = twins(GENEROUS)) {
            PublishedClock published = new PublishedClock(twins.snapshot, 0);
            ClockRenewal renewal = twins.renewFrom(published, clocks);
            twins.snapshot = synchronised(Timeline.through(START, MIDNIGHT - DAY), LeapSecond.NONE, Long.MAX_VALUE);
            published.publish(twins.snapshot, 0);
            assertThat(twins.compare(request(someClient(), PLAIN).bytes())).isEqualTo(Action.TRANSMIT);

            suspendedNanos.set(NANOS_PER_SECOND);
            renewal.renewIfDue(START + XdpClock.RENEWAL_NANOS);
            assertThat(twins.run(request(someClient(), PLAIN).bytes())).isEqualTo(Action.PASS);
        }
    }

    private Action compare(Twins twins, byte[] frame) throws IOException {
        Action action = twins.compare(frame);
        actions.merge(action, 1, Integer::sum);
        return action;
    }

    private static Twins twins(ClientPolicy policy) throws IOException {
        Map<Destination, ListenerRules> destinations = new HashMap<>();
        for (IpAddress address : List.of(address("192.0.2.1"), address("2001:db8::1"))) {
            for (int vlan : new int[] {0, 7}) {
                destinations.put(new Destination(HARDWARE, vlan, address, PLAIN), ListenerRules.PLAIN);
                destinations.put(
                        new Destination(HARDWARE, vlan, address, SMEARED), new ListenerRules(true, false, false));
                destinations.put(
                        new Destination(HARDWARE, vlan, address, AUTHENTICATED), new ListenerRules(false, true, false));
            }
        }
        Twins twins = new Twins(destinations, policy);
        twins.nowLocalNanos = START;
        twins.snapshot =
                synchronised(new Timeline(START, MIDNIGHT - 9 * DAY, -42e-6, 0, 0), LeapSecond.NONE, Long.MAX_VALUE);
        twins.writeRecord(3 * NANOS_PER_MILLI, 0, 0);
        return twins;
    }

    private static ClockSnapshot synchronised(Timeline timeline, LeapSecond leap, long expiry) {
        Lineage lineage =
                new Lineage(2, 0xc0000209, -24, MIDNIGHT - 10 * DAY, 0.0123, 0.00045, START - NANOS_PER_SECOND, 15e-6);
        return new ClockSnapshot(ClockState.SYNCHRONISED, timeline, leap, lineage, false, expiry);
    }

    /** Flips bits, with the checksums mended or not, or changes the length. */
    private byte[] damage(Frame frame) {
        byte[] bytes = frame.bytes();
        if (random.nextInt(5) == 0) {
            return Arrays.copyOf(bytes, random.nextInt(18, bytes.length + 8));
        }
        int reach = random.nextBoolean() ? bytes.length : frame.udpOffset() + 8;
        for (int flips = random.nextInt(1, 3); flips > 0; flips--) {
            bytes[random.nextInt(reach)] ^= (byte) (1 << random.nextInt(8));
        }
        if (random.nextInt(8) == 0) {
            ByteBuffer.wrap(bytes).putShort(frame.udpOffset() + 6, (short) 0);
        }
        return random.nextBoolean() ? bytes : frame.withChecksums(bytes);
    }

    private Frame request(IpAddress from, int port) {
        byte[] payload = ByteBuffer.allocate(Header.LENGTH)
                .put((byte) 0x23)
                .putLong(Header.TRANSMIT_TIME, random.nextLong())
                .array();
        return frame(from, 0, port, payload);
    }

    private Frame frame(IpAddress from, int vlan, int port, byte[] payload) {
        IpAddress to = address(from.isIpv4() ? "192.0.2.1" : "2001:db8::1");
        return new Frame(HARDWARE, NEIGHBOUR, vlan, from, to, random.nextInt(1, 65_536), port, payload);
    }

    private IpAddress someClient() {
        return random.nextBoolean()
                ? new IpAddress(0, address("10.0.0.0").low() + random.nextInt(1 << 24))
                : new IpAddress(address("2001:db8::").high() + random.nextInt(1, 1 << 30), random.nextLong());
    }

    /** Networks of every size that hold some of these clients. */
    private NetworkSet around(List<IpAddress> clients, int count) {
        return new NetworkSet(Stream.generate(() -> clients.get(random.nextInt(clients.size())))
                .limit(count)
                .map(client -> new Network(client.high(), client.low(), random.nextInt(client.isIpv4() ? 94 : 0, 129)))
                .toList());
    }

    /** At least as many as were over their own limit. */
    private static long refused(List<ClientStatus> clients, boolean limitsTheDenied) {
        return clients.stream()
                .mapToLong(client -> client.limited() + (limitsTheDenied ? client.denied() : 0))
                .sum();
    }

    private static NetworkSet networks(String... networks) {
        return new NetworkSet(Stream.of(networks).map(Network::parse).toList());
    }

    private static IpAddress address(String text) {
        return IpAddress.of(InetAddress.ofLiteral(text));
    }
}
