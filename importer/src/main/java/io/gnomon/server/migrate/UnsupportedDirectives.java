package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import java.util.Map;
import java.util.Optional;

/** What to say of a directive that has no translation. */
final class UnsupportedDirectives {
    /** Directives whose absence changes nothing for clients or operators, by a pattern, and why. */
    private static final Map<String, String> NOT_NEEDED = Map.of(
            "driftfile|nonvolatile|dumpdir|dumponexit|ntsdumpdir",
                    "gnomon keeps its own state in state-dir, and learns the frequency anew",
            "commandkey|generatecommandkey", "over the network gnomon can only be read",
            "user|pidfile|rlimit", "gnomon's service has a user and limits of its own, and needs no PID file",
            "clientloglimit|mru", "gnomon's tables of clients have a fixed size",
            "logdir|logbanner|statsdir", "it only says where or how other lines' files are written",
            "maxupdateskew|reselectdist|corrtimeratio|m..samples|linux_hz|linux_freq_scale",
                    "it tunes an algorithm that gnomon does not have");

    /** What is different without a directive, and what to do, by a pattern of directives. */
    private static final Map<String, String> LOST = Map.ofEntries(
            Map.entry(
                    "logchange|mailonchange",
                    "gnomon logs every step and no slew, and sends no mail; alert on its metrics"),
            Map.entry("logfile|logconfig", "gnomon logs to standard error, as much as log-level says"),
            Map.entry("rtcsync", "the kernel keeps the hardware clock right only if clock.steer-system-clock is set"),
            Map.entry(
                    "rtc(file|onutc|device|autotrim)|hwclockfile", "gnomon neither reads nor trims the hardware clock"),
            Map.entry(
                    "initstepslew",
                    "these hosts are not asked; to hold other services until the time is right, use gnomon wait"),
            Map.entry(
                    "stratumweight|combinelimit|maxjitter|maxdrift|fallbackdrift|clockprecision",
                    "gnomon chooses, combines and follows sources by its own rules"),
            Map.entry("cmdratelimit", "chronyc's queries are not limited; keep chronyc.allow to hosts that you trust"),
            Map.entry("tempcomp", "gnomon reads no temperature sensor"),
            Map.entry("ptpport|ptpdomain", "gnomon does not carry NTP over PTP"),
            Map.entry("lock_all|sched_priority", "gnomon does not do this itself; see its service manager's settings"),
            Map.entry(
                    "noclientlog", "gnomon keeps the addresses of its heaviest clients in memory, for gnomon clients"),
            Map.entry(
                    "controlkey|requestkey|saveconfigdir|trap|setvar",
                    "over the network gnomon can only be read; edit its settings and run gnomon reload"),
            Map.entry(
                    "ntpsigndsocket",
                    "gnomon cannot sign replies, so members of a Windows domain will not take its time"),
            Map.entry("crypto|autokey|keysdir|revoke", "gnomon has no Autokey; use nts or keys-file"),
            Map.entry(
                    "broadcastclient|multicastclient",
                    "name the server, as { broadcast = HOST }, or its key in accept-broadcasts.keys; a group goes in multicast-groups"),
            Map.entry("broadcastdelay", "gnomon measures the delay of broadcasts itself"),
            Map.entry(
                    "allow|deny|restrict|unrestrict|interface|nic|bindaddress|binddevice|port|fudge|tinker|tos|makestep|local|listen|servers",
                    "it belongs to another daemon; if this file is that one's, say so with --from"));

    private UnsupportedDirectives() {}

    static void note(Line line, Draft draft) {
        find(NOT_NEEDED, line.directive())
                .ifPresentOrElse(
                        reason -> draft.notNeeded(line, reason),
                        () -> draft.lost(line, find(LOST, line.directive()).orElse("gnomon has no such setting")));
    }

    /** @param reasons by a pattern of names */
    static Optional<String> find(Map<String, String> reasons, String name) {
        return reasons.entrySet().stream()
                .filter(entry -> name.matches(entry.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }
}
