package io.gnomon.bench.history;

import static io.gnomon.core.Units.secondsToNanos;

import io.gnomon.core.wire.Leap;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Timestamps;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Somebody else's server. */
final class NtpServer implements Endpoint {
    /** Whether it gives time. */
    enum Service {
        ANSWERS,
        SILENT,
        UNSYNCHRONISED,
        KISSES
    }

    /**
     * @param biasSeconds within its root distance, so no lie
     * @param distanceSeconds the usual one-way delay to it
     * @param upstream the server that it relays, lies and all; null if that is none in this world
     */
    record Traits(
            int stratum,
            double rootDelaySeconds,
            double rootDispersionSeconds,
            double biasSeconds,
            double distanceSeconds,
            LeapHabit habit,
            @Nullable NtpServer upstream) {

        static Traits draw(Dice dice, LeapHabit habit, List<NtpServer> others) {
            NtpServer upstream = !others.isEmpty() && dice.chance(0.08) ? dice.oneOf(others) : null;
            double distanceSeconds = dice.chance(0.3) ? dice.scale(20e-6, 500e-6) : dice.scale(2e-3, 0.15);
            double delaySeconds = dice.scale(2e-4, 0.06);
            double dispersionSeconds = dice.chance(0.3)
                    ? 0
                    : dice.chance(0.95) ? dice.scale(2e-5, 0.03) : dice.oneOf(List.of(0.1, 0.3, 0.9, 10.2));
            double share = dice.between(-0.9, 0.9);
            if (upstream != null && upstream.stratum() < 15) {
                Traits above = upstream.traits;
                return new Traits(
                        above.stratum + 1,
                        above.rootDelaySeconds + delaySeconds,
                        above.rootDispersionSeconds + dispersionSeconds,
                        above.biasSeconds + share * delaySeconds / 2,
                        distanceSeconds,
                        above.habit,
                        upstream);
            }
            int stratum = dice.chance(0.97) ? dice.between(1, 3) : dice.between(4, 15);
            double rootDelaySeconds = stratum == 1 ? 0 : delaySeconds;
            double biasSeconds = share * (rootDelaySeconds / 2 + dispersionSeconds) * (dice.chance(0.5) ? 1 : 0.02);
            return new Traits(stratum, rootDelaySeconds, dispersionSeconds, biasSeconds, distanceSeconds, habit, null);
        }
    }

    /** In 198.18.0.0/15, where no machine of the world is. */
    private static final int UNKNOWN_UPSTREAMS = 0xc612_0000;

    private final InetAddress address;
    private final String name;
    private final Traits traits;
    private final World world;
    private final TrueTime time;
    private final int referenceId;
    private Lie lie = Lie.NONE;
    private Service service = Service.ANSWERS;

    NtpServer(InetAddress address, String name, Traits traits, World world) {
        this.address = address;
        this.name = name;
        this.traits = traits;
        this.world = world;
        time = world.time;
        if (traits.upstream() != null) {
            referenceId = ReferenceId.ofAddress(traits.upstream().address);
        } else {
            referenceId = traits.stratum() == 1
                    ? ReferenceId.ofText("GPS")
                    : UNKNOWN_UPSTREAMS + world.servers().size();
        }
    }

    @Override
    public void receive(Datagram datagram) {
        Packet request = datagram.packet();
        if (service == Service.SILENT) {
            return;
        }
        boolean isKiss = service == Service.KISSES;
        long stamp = Timestamps.fromUnixNanos(
                time.utcNanos() + secondsToNanos(traits.biasSeconds() + toldSeconds() + smearSeconds()));
        Packet reply = new Packet(
                service == Service.ANSWERS ? traits.habit().indicator(time) : Leap.UNSYNCHRONISED,
                request.version(),
                request.mode() == Mode.CLIENT ? Mode.SERVER : Mode.SYMMETRIC_PASSIVE,
                isKiss ? 0 : traits.stratum(),
                request.poll(),
                Node.PRECISION,
                traits.rootDelaySeconds(),
                traits.rootDispersionSeconds(),
                isKiss ? ReferenceId.RATE : referenceId,
                stamp - (1L << Integer.SIZE),
                request.transmitTime(),
                stamp,
                stamp);
        world.network.answer(datagram, reply);
    }

    private double toldSeconds() {
        return lie.at(time.seconds())
                + (traits.upstream() == null ? 0 : traits.upstream().toldSeconds());
    }

    /** Its smeared time minus UTC. */
    double smearSeconds() {
        return traits.habit().smearSeconds(time);
    }

    void tell(Lie newLie) {
        world.journal.note(this, newLie);
        world.disturb();
        lie = newLie;
    }

    void set(Service newService) {
        world.journal.note(this, newService);
        world.disturb();
        service = newService;
    }

    boolean isLying() {
        return lie.isTold() || (traits.upstream() != null && traits.upstream().isLying());
    }

    /** Whether it is right, or wrong by a constant. One that hides a leap second may be anywhere within a second. */
    boolean isSteady() {
        return lie.isConstant()
                && (traits.upstream() == null || traits.upstream().isSteady())
                && !(traits.habit().hidesLeap() && time.leap().seconds() != 0 && time.isNearMidnight());
    }

    double lieSeconds() {
        return Math.abs(toldSeconds());
    }

    Service service() {
        return service;
    }

    int stratum() {
        return traits.stratum();
    }

    double biasSeconds() {
        return traits.biasSeconds();
    }

    double rootDistanceSeconds() {
        return traits.rootDelaySeconds() / 2 + traits.rootDispersionSeconds();
    }

    double distanceSeconds() {
        return traits.distanceSeconds();
    }

    @Nullable
    NtpServer upstream() {
        return traits.upstream();
    }

    String name() {
        return name;
    }

    @Override
    public InetAddress address() {
        return address;
    }

    @Override
    public String toString() {
        return address.getHostAddress();
    }
}
