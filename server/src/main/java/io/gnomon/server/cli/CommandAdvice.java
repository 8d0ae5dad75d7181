package io.gnomon.server.cli;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Leads from the commands of chronyc and ntpq, which gnomon does not have, to the ones that do their work. */
final class CommandAdvice {
    private static final Map<String, String> ADVICE = new HashMap<>();

    static {
        add(
                "Use \"gnomon status\".",
                "tracking",
                "serverstats",
                "rv",
                "readvar",
                "sysinfo",
                "sysstats",
                "iostats",
                "kerninfo",
                "smoothing",
                "clockvar");
        add(
                "Use \"gnomon sources\".",
                "activity",
                "authdata",
                "sourcename",
                "peers",
                "pe",
                "lpeers",
                "associations",
                "as");
        add(
                "Use \"gnomon sources\", or \"gnomon sources NAME\" for one source in full.",
                "sourcestats",
                "ntpdata",
                "selectdata",
                "pstats");
        add("Use \"gnomon clients\".", "mrulist", "monlist");
        add("Use \"gnomon step\".", "makestep");
        add("Use \"gnomon wait\", with --bound and --timeout.", "waitsync");
        add(
                "Edit sources in the settings, or a file in source-dirs, and use \"gnomon reload\".",
                "add",
                "delete",
                "minpoll",
                "maxpoll",
                "maxdelay",
                "minstratum",
                "polltarget",
                "selectopts",
                "offset");
        add("Edit access in the settings, and use \"gnomon reload\".", "allow", "deny", "accheck");
        add("Set local-stratum in the settings, and use \"gnomon reload\".", "local");
        add("A changed key file is read by itself; \"gnomon reload\" reads everything again.", "rekey");
        add("Use \"gnomon retry\".", "online", "onoffline", "burst", "refresh");
        add(
                "gnomon retries and re-resolves its sources by itself; \"gnomon sources\" shows how they fare.",
                "offline",
                "reselect",
                "reset");
        add(
                "The audit log starts a new file each day by itself; \"gnomon report FOLDER\" reads it.",
                "cyclelogs",
                "dump");
        add("Stop the service, or send the server SIGTERM.", "shutdown");
        add("Use \"gnomon settime TIME\", which needs no setting but local-stratum.", "manual");
        add("gnomon does not track the real-time clock; use hwclock.", "rtcdata", "trimrtc", "writertc");
        add("Use \"gnomon --version\".", "version");
    }

    private CommandAdvice() {}

    private static void add(String advice, String... commands) {
        for (String command : commands) {
            ADVICE.put(command, advice);
        }
    }

    /** For the first word that is no flag, as "tracking" is in {@code -n tracking}. */
    static Optional<String> forArguments(List<String> arguments) {
        if (arguments.equals(List.of("-p")) || arguments.equals(List.of("-pn")) || arguments.equals(List.of("-np"))) {
            return forArguments(List.of("peers"));
        }
        return arguments.stream()
                .filter(argument -> !argument.startsWith("-"))
                .findFirst()
                .map(word -> word.toLowerCase(Locale.ROOT))
                .filter(ADVICE::containsKey)
                .map(word -> "there is no command \"" + word + "\". " + ADVICE.get(word));
    }
}
