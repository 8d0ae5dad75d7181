package io.gnomon.server.directive;

import io.gnomon.core.Internal;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.wire.AddressLiteral;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A {@code server}, {@code pool}, {@code peer} or {@code manycastclient} line, whose options the daemons mostly share.
 *
 * @param entry the matching entry of {@code sources}, which the caller may add to
 * @param differences each way in which the entry behaves otherwise than the line
 */
@Internal
public record SourceLine(Map<String, Object> entry, List<String> differences) {
    public static final int MAX_POOL_COUNT = 16;

    private static final String WORD_OPTIONS = "ca cert aead extfield ask";

    /** What is lost with an option that has no counterpart, by a pattern of options. */
    private static final Map<String, String> CONSEQUENCES = Map.of(
            "maxdelay.*|mindelay|asymmetry|filter|m..samples|polltarget|presend",
                    "gnomon weighs samples and paces polls by its own rules",
            "offline|auto_offline", "it is polled from the start, and always",
            "minstratum|copy", "gnomon serves one stratum more than the source states",
            "version", "gnomon asks in NTP version 4",
            "burst", "each poll after the start is one request",
            "noval", "its certificate is checked",
            "preempt", "it stays a source even if it is not used",
            "extfield", "gnomon does not send that extension field");

    /** Never yields a source that is authenticated more weakly than the original. */
    public static SourceLine of(Line line) {
        int first = line.argument(0).matches("-[46]") ? 1 : 0;
        Options options = new Options(line, first + 1, WORD_OPTIONS);
        if (options.flag("autokey")) {
            throw new Untranslatable("gnomon has no Autokey; use nts or a key");
        }
        if (options.word("ca").isPresent() || options.whole("certset").orElse(0L) != 0) {
            throw new Untranslatable("all NTS sources share one list of authorities; put this one's in nts.trust");
        }
        SourceLine source = new SourceLine(new LinkedHashMap<>(), new ArrayList<>());
        source.readTarget(line.directive().replace("client", ""), line.argument(first), options);
        source.readOptions(options);
        source.readFamily(line.argument(0), line.argument(first), options);
        source.differences.addAll(options.leftOut(CONSEQUENCES));
        return source;
    }

    /** The options that reference clocks have too. */
    public static void readSelection(Options options, Map<String, Object> entry, Consumer<String> differences) {
        if (options.flag("prefer")) {
            entry.put("prefer", true);
        }
        if (options.flag("noselect")) {
            entry.put("no-select", true);
        }
        if (options.flag("require")) {
            entry.put("require", true);
        }
        for (String word : List.of("trust", "true")) {
            if (options.flag(word)) {
                entry.put("trust", true);
                differences.accept("its own error bound counts, but a majority of the other sources can outvote it");
            }
        }
    }

    private void readTarget(String kind, String host, Options options) {
        boolean isNts = options.flag("nts");
        boolean needsBrackets = AddressLiteral.isAddress(host)
                && host.contains(":")
                && !host.startsWith("[")
                && !kind.equals("manycast");
        String port = options.whole(isNts ? "ntsport" : "port")
                .map(number -> ":" + number)
                .orElse("");
        entry.put(kind, (needsBrackets ? "[" + host + "]" : host) + port);
        if (isNts) {
            entry.put("nts", true);
        }
        options.whole("key").ifPresent(key -> entry.put("key", key));
    }

    /** ntpd writes -4 or -6 before the name, and chrony ipv4 or ipv6 after it. Neither applies that to an address. */
    private void readFamily(String firstWord, String host, Options options) {
        boolean isIpv4 = options.flag("ipv4") || firstWord.equals("-4");
        boolean isIpv6 = options.flag("ipv6") || firstWord.equals("-6");
        if (isIpv4 && isIpv6) {
            differences.add("it names both families, so both IPv4 and IPv6 may be used");
        } else if ((isIpv4 || isIpv6) && !AddressLiteral.isAddress(host)) {
            entry.put("family", isIpv4 ? "ipv4" : "ipv6");
        }
    }

    private void readOptions(Options options) {
        clamp(options, "minpoll", "min-poll", SourceOptions.LOWEST_POLL, SourceOptions.HIGHEST_POLL);
        clamp(options, "maxpoll", "max-poll", SourceOptions.LOWEST_POLL, SourceOptions.HIGHEST_POLL);
        if (entry.get("min-poll") instanceof Long least && entry.get("max-poll") instanceof Long most && most < least) {
            entry.put("max-poll", least);
            differences.add("maxpoll is raised to minpoll");
        }
        if (entry.containsKey("pool")) {
            clamp(options, "maxsources", "count", 1, MAX_POOL_COUNT);
        }
        if (options.flag("xleave")) {
            entry.put("interleaved", true);
        }
        options.decimal("offset").or(() -> options.decimal("bias")).ifPresent(offset -> entry.put("offset", offset));
        readSelection(options, entry, differences::add);
        // It is gnomon's default.
        options.flag("iburst");
    }

    private void clamp(Options options, String option, String key, long least, long most) {
        options.whole(option).ifPresent(value -> {
            long clamped = Math.clamp(value, least, most);
            entry.put(key, clamped);
            if (clamped != value) {
                differences.add(option + " is " + clamped + ", the nearest that gnomon takes");
            }
        });
    }
}
