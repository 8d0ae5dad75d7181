package io.gnomon.core.serve;

import io.gnomon.core.Internal;
import io.gnomon.core.auth.Authentication;
import io.gnomon.core.auth.RequestAuthenticator;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.status.Outcome;
import io.gnomon.core.wire.Header;
import io.gnomon.core.wire.IpAddress;
import io.gnomon.core.wire.Mode;
import io.gnomon.core.wire.ReferenceId;
import io.gnomon.core.wire.Trailer;

/**
 * Turns requests into replies, in place, for one listener on one worker.
 *
 * <p>A transport calls {@link #begin} and {@link #identify} for each batch, and {@link #answer} for each datagram in
 * it. Just before it sends, it calls {@link #finish} for each that is answered.
 */
public final class Responder {
    private static final int ANY_POLL = Byte.MIN_VALUE;

    /** 4 s: longer than a server holds a request, and shorter than RFC 1059 lets a client wait between two. */
    private static final long MAX_SERVER_TIME = 4L << 32;

    /** The header of a mode 6 message (RFC 9327), and that with the most data and room for any MAC, as ntpstat sends it. */
    private static final int MIN_QUERY_LENGTH = 12;

    private static final int MAX_QUERY_LENGTH = 576;

    private final Service service;
    private final ListenerRules rules;
    private final Counters counters;
    private final RateLimiter limiter;
    private final ReplyHeader header;
    private final InterleavedMode interleaved;
    private final Trailer trailer = new Trailer();
    private ClientPolicy policy;
    private long nowLocalNanos;

    Responder(Service service, ListenerRules rules, Counters counters, RateLimiter limiter) {
        this.service = service;
        this.rules = rules;
        this.counters = counters;
        this.limiter = limiter;
        header = new ReplyHeader(rules.smears());
        interleaved = new InterleavedMode(service.departures, counters);
        policy = service.policy;
    }

    /** The host offset is the host's clock minus the local one. */
    public void begin(ClockSnapshot snapshot, long nowLocalNanos, long hostOffsetNanos) {
        this.nowLocalNanos = nowLocalNanos;
        policy = service.policy;
        header.begin(snapshot, nowLocalNanos, hostOffsetNanos);
        counters.census.advance(nowLocalNanos);
    }

    /** Names each slot's client, and fetches all their entries at once, so that the cache misses overlap. */
    public void identify(Slot[] slots, int count) {
        for (int index = 0; index < count; index++) {
            Slot slot = slots[index];
            slot.client = ClientHash.client(slot.addressHigh, slot.addressLow);
            slot.clientHash = service.clientHash.of(slot.client);
            slot.network = ClientHash.network(slot.client);
            slot.networkHash = service.clientHash.ofNetwork(slot.network);
        }
        for (int index = 0; index < count; index++) {
            Slot slot = slots[index];
            slot.prefetched = service.rateLimits.prefetch(slot.clientHash)
                    ^ (policy.rateLimit().network() == null ? 0 : service.networkLimits.prefetch(slot.networkHash))
                    ^ counters.census.prefetch(slot);
        }
    }

    /** Decides and counts what becomes of a datagram. If it is answered, writes the reply but for its departure. */
    public Outcome answer(Slot slot) {
        Outcome outcome = classify(slot);
        counters.datagram(outcome, IpAddress.isIpv4(slot.addressHigh, slot.addressLow));
        counters.census.count(slot, outcome);
        return outcome;
    }

    /** Stamps and seals a reply, and returns its length, which is never more than the request's. */
    public int finish(Slot slot, long departureLocalNanos) {
        long departure = Math.max(departureLocalNanos, slot.arrivalLocalNanos);
        long transmitTime = header.transmitTime(departure);
        if (slot.isInterleaved) {
            interleaved.predicted(slot.packet.getLong(Header.RECEIVE_TIME), transmitTime);
        }
        if (!slot.hasTransmitTime) {
            slot.packet.setLong(Header.TRANSMIT_TIME, transmitTime);
        }
        counters.latency(departure - slot.arrivalLocalNanos);
        if (slot.needsSeal) {
            return Math.min(slot.authenticator.seal(slot.packet), slot.length);
        }
        return slot.length == Header.LENGTH ? Header.LENGTH : slot.plainReplyLength;
    }

    /** Takes the kernel's word on when the reply with this receive timestamp left. */
    public void departed(long receiveTime, long departureLocalNanos) {
        interleaved.measured(receiveTime, header.transmitTime(departureLocalNanos));
    }

    /** Like {@link #departed}, for a card's stamp. The reply that tells of it allows for its distance from the kernel's. */
    @Internal
    public void departedByCard(long receiveTime, long departureLocalNanos, long kernelLocalNanos) {
        interleaved.measuredByCard(
                receiveTime, header.transmitTime(departureLocalNanos), departureLocalNanos - kernelLocalNanos);
    }

    /** Whether the reply with this receive timestamp went to a client that will ask when it left. */
    @Internal
    public boolean awaitsDeparture(long receiveTime) {
        return interleaved.awaitsDeparture(receiveTime);
    }

    private Outcome classify(Slot slot) {
        if (slot.length == 0) {
            return Outcome.MALFORMED;
        }
        int flags = slot.packet.getByte(Header.FLAGS);
        int version = Header.version(flags);
        int mode = Header.mode(flags);
        if (mode >= Mode.CONTROL) {
            return mode == Mode.CONTROL && isAdmittedQuery(slot) ? Outcome.NTPQ : Outcome.CONTROL_QUERY;
        }
        if (version < 1 || version > Header.VERSION) {
            return Outcome.BAD_VERSION;
        }
        if (slot.length > Header.MAX_DATAGRAM_LENGTH) {
            return Outcome.OVERSIZED;
        }
        if (!trailer.parse(slot.packet, slot.length)) {
            return Outcome.MALFORMED;
        }
        service.ownRequests.notice(slot.packet.getLong(Header.TRANSMIT_TIME));
        if (mode != Mode.CLIENT) {
            if (isClaimed(slot, mode)) {
                return Outcome.PEER;
            }
            if (mode != Mode.SYMMETRIC_ACTIVE && !(mode == Mode.NONE && version == 1 && isModelessRequest(slot))) {
                return Outcome.NOT_A_REQUEST;
            }
        }
        Authentication scheme = scheme();
        counters.request(version, scheme);
        if (slot.isGroupAddressed && !(mode == Mode.CLIENT && answersManycast(slot))) {
            return Outcome.GROUP_ADDRESSED;
        }
        return admit(slot, scheme);
    }

    private Outcome admit(Slot slot, Authentication scheme) {
        AccessRules access = policy.access();
        boolean isDenied = !access.admits(slot.addressHigh, slot.addressLow);
        if (isDenied && (access.kissCode() == 0 || slot.isGroupAddressed)) {
            return Outcome.DENIED;
        }
        RateLimit limit = policy.rateLimit();
        Outcome rateOutcome = Outcome.SERVED;
        if (limit.appliesTo(slot.addressHigh, slot.addressLow)) {
            // A denied client is not charged to its network, or it would use up the limit of its allowed neighbours.
            rateOutcome = isDenied
                    ? limiter.judgeClient(limit, slot.clientHash, nowLocalNanos)
                    : limiter.judge(limit, slot, nowLocalNanos);
        }
        if (isDenied && rateOutcome != Outcome.SERVED) {
            return Outcome.DENIED;
        }
        if (rateOutcome == Outcome.RATE_LIMITED) {
            return rateOutcome;
        }
        if (scheme == Authentication.NONE && rules.requiresAuthentication()) {
            return Outcome.AUTHENTICATION_REQUIRED;
        }
        if (scheme != Authentication.NONE) {
            RequestAuthenticator.Result result = slot.authenticator.verify(slot.packet, slot.length, trailer);
            if (result == RequestAuthenticator.Result.REFUSED) {
                return Outcome.AUTHENTICATION_FAILED;
            }
            slot.needsSeal = true;
            if (result == RequestAuthenticator.Result.NTS_NAK) {
                return refuseNts(slot);
            }
        } else if (slot.length > Header.LENGTH) {
            slot.plainReplyLength = Trailer.echoIdentifier(slot.packet, trailer.findIdentifier(slot.packet));
        }
        if (isDenied) {
            header.writeKiss(slot, access.kissCode(), ANY_POLL);
            return Outcome.DENIED_KISS;
        }
        if (rateOutcome == Outcome.RATE_KISS) {
            header.writeKiss(slot, ReferenceId.RATE, limit.poll());
            return rateOutcome;
        }
        serve(slot);
        return header.isSynchronised() ? Outcome.SERVED : Outcome.UNSYNCHRONISED;
    }

    /** Unlike the other kisses this one carries no time, since the request failed its authentication. */
    private Outcome refuseNts(Slot slot) {
        header.writeKiss(slot, ReferenceId.NTSN, ANY_POLL);
        slot.packet
                .setLong(Header.REFERENCE_TIME, 0)
                .setLong(Header.RECEIVE_TIME, 0)
                .setLong(Header.TRANSMIT_TIME, 0);
        slot.hasTransmitTime = true;
        return Outcome.NTS_NAK;
    }

    /** The departure of an unsynchronised reply is not kept, or a later reply would vouch for it. */
    private void serve(Slot slot) {
        slot.isInterleaved = InterleavedMode.isAskedFor(slot.packet) && header.isSynchronised();
        if (slot.isInterleaved) {
            interleaved.write(slot, header);
        } else {
            header.write(slot);
        }
    }

    private Authentication scheme() {
        if (trailer.hasNtsFields()) {
            return Authentication.NTS;
        }
        return trailer.macLength() > 0 ? Authentication.KEY : Authentication.NONE;
    }

    private boolean isAdmittedQuery(Slot slot) {
        return slot.length >= MIN_QUERY_LENGTH
                && slot.length <= MAX_QUERY_LENGTH
                && !slot.isGroupAddressed
                && !rules.requiresAuthentication()
                && service.controlGate.admits(slot.addressHigh, slot.addressLow, nowLocalNanos);
    }

    private boolean isClaimed(Slot slot, int mode) {
        PeerGate gate = service.peerGate;
        if (mode == Mode.NONE
                || mode == Mode.SERVER
                || gate.equals(PeerGate.CLOSED)
                || !policy.access().admits(slot.addressHigh, slot.addressLow)) {
            return false;
        }
        boolean isAuthentic = scheme() == Authentication.KEY
                && slot.authenticator.verify(slot.packet, slot.length, trailer)
                        == RequestAuthenticator.Result.AUTHENTIC;
        int keyId = isAuthentic ? slot.packet.getInt(trailer.fieldsEnd()) : 0;
        return (isAuthentic || !rules.requiresAuthentication())
                && gate.claims(mode, slot.addressHigh, slot.addressLow, slot.port, keyId);
    }

    /**
     * Version 1 has no mode, and tells a server's reply from a request by its port, 123. A reply from another port is
     * told by its receive and transmit stamps, which are under 4 s apart. Without that, two servers could answer each
     * other for ever.
     */
    private static boolean isModelessRequest(Slot slot) {
        long receiveTime = slot.packet.getLong(Header.RECEIVE_TIME);
        long held = slot.packet.getLong(Header.TRANSMIT_TIME) - receiveTime;
        return slot.port != Header.NTP_PORT && (receiveTime == 0 || held <= 0 || held > MAX_SERVER_TIME);
    }

    /** A manycast server keeps quiet unless it has time to give, from a stratum no worse than the client's. */
    private boolean answersManycast(Slot slot) {
        int clientStratum = slot.packet.getUnsignedByte(Header.STRATUM);
        return rules.answersManycast()
                && header.isSynchronised()
                && (clientStratum == 0 || header.stratum() <= clientStratum);
    }
}
