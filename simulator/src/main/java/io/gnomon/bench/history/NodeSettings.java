package io.gnomon.bench.history;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** What an operator has written for one gnomon. */
record NodeSettings(Policy policy, List<SourceSpec> sources, boolean hasLeapFile, boolean steersHost) {

    NodeSettings with(Policy other) {
        return new NodeSettings(other, sources, hasLeapFile, steersHost);
    }

    NodeSettings with(List<SourceSpec> others) {
        return new NodeSettings(policy, others, hasLeapFile, steersHost);
    }

    NodeSettings pollingFast(int poll) {
        List<SourceSpec> next = sources.stream()
                .map(source -> withOptions(source, SourceOptions.polling(poll, poll + 1)))
                .toList();
        return new NodeSettings(policy, next, hasLeapFile, steersHost);
    }

    static SourceSpec withOptions(SourceSpec source, SourceOptions options) {
        return new SourceSpec(
                source.kind(),
                source.target(),
                options,
                source.flags(),
                source.keyId(),
                source.count(),
                source.binding(),
                source.search());
    }

    @Override
    public String toString() {
        return policy
                + (hasLeapFile ? ", leap file" : "")
                + (steersHost ? ", steers the host" : "")
                + sources.stream().map(NodeSettings::describe).collect(Collectors.joining());
    }

    private static String describe(SourceSpec source) {
        SourceOptions options = source.options();
        return String.format(
                Locale.ROOT,
                "; %s %s x%d, polls %d to %d%s%s%s%s%s",
                source.kind(),
                source.target().host(),
                source.count(),
                options.minPoll(),
                options.maxPoll(),
                source.has(SourceSpec.Option.BURST) ? "" : ", no burst",
                options.prefer() ? ", prefer" : "",
                options.noSelect() ? ", no-select" : "",
                options.require() ? ", require" : "",
                options.trust() ? ", trust" : "");
    }
}
