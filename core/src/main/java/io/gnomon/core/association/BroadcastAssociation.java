package io.gnomon.core.association;

import static java.util.Objects.requireNonNull;

import io.gnomon.core.Units;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.Packet;
import io.gnomon.core.wire.Timestamps;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows one server's broadcasts (RFC 5905, section 3).
 *
 * <p>A broadcast cannot prove when it was sent, even with a key. So the first one starts a volley of ordinary
 * requests, which measures the delay and the server's time, and broadcasts count only while they agree with it.
 */
public final class BroadcastAssociation implements Association {
    private static final int USUAL_POLL = 6;
    private static final int VOLLEY_SAMPLES = 6;
    private static final int VOLLEY_ATTEMPTS = 10;
    private static final int VOLLEY_POLL = 1;

    /** Beyond the measured delay, how far a broadcast may stray from the volley before a new one is needed. */
    private static final double MAX_STRAY_SECONDS = 0.002;

    /** How far the local clock may have drifted since the volley before a new one is needed: 18 minutes at PHI. */
    private static final double MAX_DRIFT_SECONDS = 0.016;

    /** In volley intervals, so that forged broadcasts cannot make this a source of steady traffic. */
    private static final int VOLLEY_REST = 16;

    private final AssociationOptions options;
    private final LocalNode node;
    private final ClientDialogue dialogue;
    private final AssociationState state;

    private int serverPoll;
    private long dueLocalNanos;
    private int attemptsLeft;
    private int volleySamples;
    private long restsUntilLocalNanos;
    private long latestTransmitTime;

    /** Broadcasts are judged by the volley, so they share any doubt in its stamps. */
    private long volleyShiftNanos;

    private long calibrationShiftNanos;

    /** The exchange with the least delay in the latest volley that was answered. */
    private @Nullable Exchange calibration;

    /** As of that volley. What is learned from the broadcasts cannot check them: a growing delay would pass for drift. */
    private Oscillator oscillator = Oscillator.UNKNOWN;

    public BroadcastAssociation(
            AssociationOptions options, InetAddress server, SourceFeed feed, LocalNode node, long nowLocalNanos) {
        this.options = options;
        this.node = node;
        dialogue = new ClientDialogue(false, options.authenticator(), node.isOwnReferenceId(), node.random());
        state = new AssociationState(options, server, feed, node);
        serverPoll = Math.clamp(USUAL_POLL, options.minPoll(), options.maxPoll());
        dueLocalNanos = nowLocalNanos;
        restsUntilLocalNanos = nowLocalNanos;
    }

    @Override
    public long nextPollLocalNanos() {
        return state.isDenied() ? Long.MAX_VALUE : dueLocalNanos;
    }

    @Override
    public boolean poll(ByteBuf buffer, long nowLocalNanos) {
        state.polled(nowLocalNanos);
        if (attemptsLeft == 0 || state.isDenied()) {
            awaitBroadcast(nowLocalNanos);
            return false;
        }
        attemptsLeft--;
        long intervalNanos = Units.log2SecondsToNanos(Math.min(VOLLEY_POLL, serverPoll));
        dueLocalNanos = nowLocalNanos + intervalNanos;
        restsUntilLocalNanos = nowLocalNanos + VOLLEY_REST * intervalNanos;
        return dialogue.writeRequest(buffer, serverPoll, nowLocalNanos);
    }

    /** A server's interval need not be a power of two, so it may be up to twice what its poll field says. */
    private void awaitBroadcast(long nowLocalNanos) {
        dueLocalNanos = nowLocalNanos + 2 * Units.log2SecondsToNanos(serverPoll);
    }

    @Override
    public void departed(long localNanos) {
        dialogue.departed(localNanos);
    }

    @Override
    public void pollNow() {
        dialogue.reset();
        pollSoon();
    }

    /** The next broadcast starts a new volley. */
    @Override
    public void pollSoon() {
        calibration = null;
    }

    @Override
    public void stampShifted(long nanos) {
        dialogue.stampShifted(nanos);
        volleyShiftNanos = Math.max(volleyShiftNanos, nanos);
    }

    @Override
    public Reception receive(ByteBuf buffer, long arrivedLocalNanos, long nowLocalNanos) {
        boolean isBroadcast = PacketChecks.form(buffer, Mode.BROADCAST) == null;
        Reception reception = isBroadcast
                ? hear(buffer, arrivedLocalNanos, nowLocalNanos)
                : calibrate(dialogue.receive(buffer, arrivedLocalNanos), nowLocalNanos);
        state.received(reception, nowLocalNanos);
        return reception;
    }

    private Reception calibrate(Reception reception, long nowLocalNanos) {
        if (!(reception instanceof Reception.Answer answer)) {
            return reception;
        }
        Exchange exchange = answer.exchange();
        if (answer.faults().isEmpty() && exchange != null) {
            if (volleySamples++ == 0 || calibration == null || exchange.delaySeconds() < calibration.delaySeconds()) {
                calibration = exchange;
                calibrationShiftNanos = volleyShiftNanos;
            }
            latestTransmitTime = exchange.remoteTransmitTime();
            oscillator = node.oscillator();
        }
        if (volleySamples == VOLLEY_SAMPLES || answer.faults().contains(Fault.RATE_KISS)) {
            attemptsLeft = 0;
            awaitBroadcast(nowLocalNanos);
        }
        return reception;
    }

    private Reception hear(ByteBuf buffer, long arrivedLocalNanos, long nowLocalNanos) {
        Fault fault = PacketChecks.authenticity(buffer, options.authenticator());
        if (fault != null) {
            return new Reception.Ignored(fault);
        }
        Packet packet = Packet.read(buffer);
        List<Fault> faults = PacketChecks.content(packet, node.isOwnReferenceId());
        if (!faults.isEmpty()) {
            // It answers no request, so it may be a replay: it is not obeyed, and the source lapses if it persists.
            return new Reception.Ignored(faults.getFirst());
        }
        Exchange exchange = asExchange(packet, arrivedLocalNanos);
        if (exchange == null) {
            startVolley(packet, nowLocalNanos);
            return new Reception.Ignored(Fault.UNCALIBRATED);
        }
        if (packet.transmitTime() - latestTransmitTime <= 0) {
            return new Reception.Ignored(Fault.DUPLICATE);
        }
        latestTransmitTime = packet.transmitTime();
        if (attemptsLeft == 0) {
            adoptPoll(packet);
            state.polled(nowLocalNanos);
            awaitBroadcast(nowLocalNanos);
        }
        double doubtSeconds = driftSeconds(arrivedLocalNanos) + 2 * Units.nanosToSeconds(calibrationShiftNanos);
        return new Reception.Answer(packet.widened(doubtSeconds), exchange, false, faults);
    }

    /**
     * Treats the broadcast as the reply to a request that was never sent. Its round trip is the volley's, plus twice as
     * much as it strays from the volley, so that the bound covers a packet that was held up. Null if it strays too far.
     */
    private @Nullable Exchange asExchange(Packet packet, long arrivedLocalNanos) {
        if (calibration == null || driftSeconds(arrivedLocalNanos) > MAX_DRIFT_SECONDS) {
            return null;
        }

        double straySeconds = Math.abs(
                Units.nanosToSeconds(arrivedLocalNanos - calibration.arrivedLocalNanos()) * (1 + oscillator.frequency())
                        - Timestamps.differenceSeconds(packet.transmitTime(), calibration.remoteTransmitTime()));
        double delaySeconds = Math.abs(calibration.delaySeconds());
        if (straySeconds > delaySeconds + MAX_STRAY_SECONDS) {
            return null;
        }
        long strayNanos = Units.secondsToNanos(straySeconds);
        long sentLocalNanos = arrivedLocalNanos - Units.secondsToNanos(delaySeconds) - strayNanos;
        return new Exchange(
                sentLocalNanos, packet.transmitTime(), packet.transmitTime(), arrivedLocalNanos + strayNanos);
    }

    /** How far the local clock may have drifted since the volley. A broadcast held up by as much would seem on time. */
    private double driftSeconds(long localNanos) {
        return Units.nanosToSeconds(localNanos - requireNonNull(calibration).arrivedLocalNanos())
                * oscillator.tolerance();
    }

    private void startVolley(Packet packet, long nowLocalNanos) {
        if (attemptsLeft == 0 && nowLocalNanos >= restsUntilLocalNanos) {
            adoptPoll(packet);
            attemptsLeft = VOLLEY_ATTEMPTS;
            volleySamples = 0;
            volleyShiftNanos = 0;
            // Every client heard the same broadcast, and they should not all ask at once.
            long spreadNanos = Units.log2SecondsToNanos(Math.min(VOLLEY_POLL, serverPoll));
            dueLocalNanos = nowLocalNanos + node.random().nextLong(spreadNanos);
        }
    }

    private void adoptPoll(Packet packet) {
        serverPoll = Math.clamp(packet.poll(), options.minPoll(), options.maxPoll());
    }

    @Override
    public int reach() {
        return state.schedule().reach();
    }

    @Override
    public int misses() {
        return state.schedule().misses();
    }

    @Override
    public int pollInterval() {
        return serverPoll;
    }

    @Override
    public @Nullable Fault fault() {
        return state.fault();
    }
}
