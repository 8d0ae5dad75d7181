package io.gnomon.server.migrate;

import io.gnomon.server.directive.Line;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells whose file this is, by its contents and its name. A wrong guess could open a server: the one line "server a" serves
 * everyone under ntpd, and no one under chrony or OpenNTPD. So where the signs are absent or at odds, the file is refused.
 */
final class Recognition {
    private static final String REMEDY =
            "Say whose it is with --from chrony, ntpd, ntpsec, openntpd, ntpd-rs or timesyncd.";

    private static final Set<String> SHARED = words("server pool peer refclock broadcast driftfile");
    private static final Set<String> CHRONY = words("""
            acquisitionport allow authselectmode bindacqaddress bindacqdevice bindaddress bindcmdaddress bindcmddevice
            binddevice clientloglimit cmdallow cmddeny cmdport combinelimit confdir corrtimeratio deny dscp dumpdir
            hwclockfile hwtimestamp include initstepslew keyfile leapseclist leapsecmode leapsectz local log logchange
            logdir makestep manual maxchange maxclockerror maxdistance maxslewrate maxupdateskew minsources noclientlog
            nosystemcert ntsdumpdir ntsport ntsservercert ntsserverkey ntstrustedcerts port ratelimit rtcfile rtconutc
            rtcsync smoothtime sourcedir stratumweight user""");
    private static final Set<String> NTPD = words("""
            broadcastclient controlkey crypto disable discard enable filegen fudge includefile interface keys keysdir
            leapfile leapsmearinterval limit logconfig logfile manycastclient manycastserver mru multicastclient nic nts
            requestkey restrict statistics statsdir tinker tos trustedkey unrestrict""");
    private static final Set<String> NTPSEC = words("limit nts refclock unrestrict");

    private static final Pattern OPENNTPD = Pattern.compile(
            "(?i)listen on .*|(servers|sensor) [^=:].*|(constraints?|query) from .*|server \\S+ (weight|trusted)\\b.*");
    private static final Pattern TIMESYNCD_SECTION = Pattern.compile("(?m)^\\h*\\[Time]");
    private static final Pattern NTPD_RS_TABLE = Pattern.compile(
            "(?m)^\\h*\\[\\[?\\h*(source|source-defaults|server|nts-ke-server|keyset|observability|synchronization)\\h*[].]");

    private Recognition() {}

    /** Empty for a file that is to be read as directives. */
    static Optional<Dialect> ofSections(Path file, String text) {
        String name = String.valueOf(file.getFileName());
        if (TIMESYNCD_SECTION.matcher(text).find() || name.equals("timesyncd.conf")) {
            return Optional.of(Dialect.TIMESYNCD);
        }
        return NTPD_RS_TABLE.matcher(text).find() || name.equals("ntp.toml")
                ? Optional.of(Dialect.NTPD_RS)
                : Optional.empty();
    }

    static void requireDirective(Path file, List<Line> lines) {
        if (lines.stream()
                .noneMatch(
                        line -> SHARED.contains(line.directive()) || owner(line).isPresent())) {
            throw foreign(file);
        }
    }

    static UserError foreign(Path file) {
        return new UserError(file + ": holds no directive of chrony, ntpd, OpenNTPD, ntpd-rs or systemd-timesyncd."
                + " Name the configuration of one of those.");
    }

    /** To say "ntpd" leaves open which of the two it is. */
    static Dialect ofDirectives(Path file, List<Line> lines, @Nullable Dialect stated) {
        Dialect family = stated == null ? family(file, lines) : stated;
        return family == Dialect.NTPD && isNtpsecs(file, lines) ? Dialect.NTPSEC : family;
    }

    private static Dialect family(Path file, List<Line> lines) {
        Dialect named = byName(file, lines);
        Map<Dialect, List<Line>> signs = new TreeMap<>();
        for (Line line : lines) {
            // Many a chrony.conf has inherited the line for ntpd's local clock.
            if (!(named == Dialect.CHRONY && NtpdClocks.isLocalClock(line))) {
                owner(line)
                        .ifPresent(owner -> signs.computeIfAbsent(owner, _ -> new ArrayList<>())
                                .add(line));
            }
        }
        int most = signs.values().stream().mapToInt(List::size).max().orElse(0);
        if (named != null && signs.getOrDefault(named, List.of()).size() == most) {
            return named;
        }
        // Against the file's name, the directives are believed only if they mean a server that starts closed.
        if (signs.size() == 1 && (named == null || !signs.containsKey(Dialect.NTPD))) {
            return signs.keySet().iterator().next();
        }
        List<String> evidence = new ArrayList<>();
        if (named != null) {
            evidence.add("its name suggests " + named.daemon());
        }
        signs.forEach((owner, own) -> evidence.add("\"" + own.getFirst().directive() + "\" on line "
                + own.getFirst().number() + " is " + owner.daemon() + "'s"));
        throw new UserError(file + ": cannot tell whose file this is: "
                + (signs.isEmpty()
                        ? "with these lines ntpd would serve everyone, and chrony or OpenNTPD no one"
                        : String.join(", but ", evidence))
                + ". " + REMEDY);
    }

    private static @Nullable Dialect byName(Path file, List<Line> lines) {
        String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
        if (name.contains("chrony") || isIn(file, "chrony")) {
            return Dialect.CHRONY;
        }
        if (name.contains("openntpd") || isIn(file, "openntpd")) {
            return Dialect.OPENNTPD;
        }
        // ntpd.conf is OpenNTPD's name, but some give it to ntpd's file. OpenNTPD has neither pool nor iburst.
        boolean isNtpds = name.startsWith("ntpd.conf")
                ? lines.stream().anyMatch(line -> line.directive().equals("pool") || line.has("iburst"))
                : name.matches("ntp(sec)?\\.conf.*");
        return isNtpds ? Dialect.NTPD : null;
    }

    private static boolean isIn(Path file, String folder) {
        Path parent = file.toAbsolutePath().getParent();
        return parent != null && parent.endsWith(folder);
    }

    /** By a directive that only NTPsec has, or by the folders of its packages. */
    private static boolean isNtpsecs(Path file, List<Line> lines) {
        return file.toAbsolutePath().toString().matches(".*/ntpsec[^/]*(/[^/]*)?")
                || lines.stream()
                        .anyMatch(line -> line.text().contains("/ntpsec/")
                                || (NTPSEC.contains(line.directive())
                                        && owner(line).equals(Optional.of(Dialect.NTPD))));
    }

    /** Empty for a line that several daemons know, or none. */
    private static Optional<Dialect> owner(Line line) {
        String directive = line.directive();
        if (OPENNTPD.matcher(line.text()).matches()) {
            return Optional.of(Dialect.OPENNTPD);
        }
        if (directive.equals("refclock") && !line.arguments().isEmpty()) {
            return Optional.of(line.argument(0).matches("[A-Z]+") ? Dialect.CHRONY : Dialect.NTPD);
        }
        if (NTPD.contains(directive) || (directive.equals("server") && NtpdClocks.isClock(line))) {
            return Optional.of(Dialect.NTPD);
        }
        return CHRONY.contains(directive) ? Optional.of(Dialect.CHRONY) : Optional.empty();
    }

    private static Set<String> words(String text) {
        return Set.of(text.split("\\s+", -1));
    }
}
