package io.gnomon.core.chronyc;

import io.gnomon.core.Internal;
import io.gnomon.core.chronyc.ReplyBody.Status;
import io.gnomon.core.source.Verdict;
import io.gnomon.core.status.HistoryProvider;
import io.gnomon.core.status.StatusProvider;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Answers chronyc from the server's status, which it can only read. Any thread may call it. */
@Internal
public final class ChronycResponder {
    /** That of chrony 4.8's longest. A longer datagram gets no answer. */
    public static final int MAX_REQUEST_LENGTH = 860;

    private static final int SOURCE_COUNT_FORM = 2;
    private static final int ACTIVITY_FORM = 12;
    private static final int SOURCE_NAME_FORM = 19;

    /** How a request came. */
    public enum Channel {
        UDP,
        UNIX_SOCKET
    }

    private final StatusProvider status;
    private final HistoryProvider history;
    private final AtomicLong commands = new AtomicLong();

    public ChronycResponder(StatusProvider status, HistoryProvider history) {
        this.status = status;
        this.history = history;
    }

    /** Returns the reply, which is never longer than the datagram, and is empty for what is not a request. */
    public byte[] answer(byte[] datagram, Channel channel) {
        Request request = Request.of(datagram);
        if (request == null) {
            return new byte[0];
        }
        commands.incrementAndGet();
        if (!request.hasKnownVersion()) {
            return request.frame(ReplyBody.refusal(Status.BAD_VERSION));
        }
        return request.frame(Command.of(request.commandCode())
                .filter(command -> command.isOpenToNetwork() || channel == Channel.UNIX_SOCKET)
                .map(command -> answer(command, request))
                .orElseGet(() -> ReplyBody.refusal(
                        request.commandCode() <= Command.LAST_CODE ? Status.NOT_AUTHORISED : Status.INVALID_COMMAND)));
    }

    private ReplyBody answer(Command command, Request request) {
        return switch (command) {
            case TRACKING -> new TrackingReport(status.now(), status.clock(), sources(), history).reply();
            case SOURCE_COUNT ->
                ReplyBody.inForm(SOURCE_COUNT_FORM).int32(status.sources().size());
            case SOURCE_DATA -> byIndex(request, SourceRows::sourceData);
            case SOURCE_STATS -> byIndex(request, SourceRows::sourceStats);
            case SELECT_DATA -> byIndex(request, SourceRows::selectData);
            case SOURCE_NAME ->
                byAddress(request, source -> ReplyBody.inForm(SOURCE_NAME_FORM).name(source.hostName()));
            case NTP_DATA -> byAddress(request, source -> exchange(source).reply(request.room()));
            case ACTIVITY -> activity();
            case SERVER_STATS -> new ServerStats(status.traffic(), status.nts(), commands.get()).reply(request.room());
            case RTC_DATA -> ReplyBody.refusal(Status.NO_RTC);
            case SMOOTHING, MANUAL_LIST, AUTH_DATA, CLIENTS -> ReplyBody.refusal(Status.NOT_ENABLED);
        };
    }

    private ReplyBody byIndex(Request request, Function<SourceRows, ReplyBody> report) {
        List<ListedSource> sources = sources();
        if (request.index() < 0 || request.index() >= sources.size()) {
            return ReplyBody.refusal(Status.NO_SUCH_SOURCE);
        }
        boolean isPreferenceInForce = sources.stream()
                .map(ListedSource::status)
                .anyMatch(source -> source.estimate().verdict() == Verdict.SELECTED
                        && history.source(source.name()).options().prefer());
        boolean hasAnySample = sources.stream()
                .anyMatch(source ->
                        !history.source(source.status().name()).points().isEmpty());
        ListedSource source = sources.get(request.index());
        return report.apply(new SourceRows(
                source, history.source(source.status().name()), status.now(), isPreferenceInForce, hasAnySample));
    }

    private ReplyBody byAddress(Request request, Function<ListedSource, ReplyBody> report) {
        return sources().stream()
                .filter(source -> !source.isReferenceClock() && source.address().equals(request.address()))
                .findFirst()
                .map(report)
                .orElseGet(() -> ReplyBody.refusal(Status.NO_SUCH_SOURCE));
    }

    private ExchangeReport exchange(ListedSource source) {
        return new ExchangeReport(
                source, status.detail(source.status().name()), status.now().timeNanos());
    }

    /** A source with an address is online, answering or not. None is offline, or counted as being in a burst. */
    private ReplyBody activity() {
        List<ListedSource> servers =
                sources().stream().filter(source -> !source.isReferenceClock()).toList();
        long online = servers.stream().filter(source -> source.address().isIp()).count();
        return ReplyBody.inForm(ACTIVITY_FORM)
                .int32(online)
                .int32(0)
                .int32(0)
                .int32(0)
                .int32(servers.size() - online);
    }

    private List<ListedSource> sources() {
        return ListedSource.of(status.sources(), history);
    }
}
