package io.gnomon.server.stamps;

import io.gnomon.linux.Errno;
import io.gnomon.linux.SystemCallException;
import io.gnomon.linux.device.NetworkCard;
import io.gnomon.linux.device.NetworkCard.Abilities;
import io.gnomon.linux.device.NetworkCard.Configuration;
import io.gnomon.linux.net.Link;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns on what is off in a card's timestamping, and changes nothing that is on: ptp4l may depend on it. Nothing is turned
 * off again afterwards, for the same reason.
 *
 * @param clockIndex N of {@code /dev/ptpN}; negative if the card cannot be used at all
 * @param arrivalProblem why it will not stamp arriving NTP packets; null if it should
 * @param departureProblem the same for those that leave
 */
record CardSetup(
        int clockIndex,
        @Nullable String arrivalProblem,
        @Nullable String departureProblem) {

    static CardSetup impossible(String problem) {
        return new CardSetup(-1, problem, problem);
    }

    /** The names of the cards that have a clock. A VLAN or a bond, which shows the clock of a card below it, is none. */
    static List<String> withClocks() throws IOException {
        return Link.list(Link.OWN_NAMESPACE).stream()
                .filter(link -> link.kind().isEmpty() || link.kind().equals("dsa"))
                .map(Link::name)
                .filter(CardSetup::hasClock)
                .toList();
    }

    private static boolean hasClock(String name) {
        try (NetworkCard card = NetworkCard.named(name)) {
            return card.abilities().clockIndex() >= 0;
        } catch (SystemCallException e) {
            return false;
        }
    }

    /** May block while the kernel reconfigures any interface. */
    static CardSetup apply(String name) {
        try (NetworkCard card = NetworkCard.named(name)) {
            Abilities abilities = card.abilities();
            if (abilities.clockIndex() < 0) {
                return impossible("it has no clock of its own; see \"ethtool -T " + name
                        + "\", and name the physical card rather than a bridge, bond or VLAN");
            }
            return apply(card, name, abilities);
        } catch (SystemCallException e) {
            return impossible(
                    e.errno() == Errno.ENODEV
                            ? "there is no such interface at present"
                            : String.valueOf(e.getMessage()));
        }
    }

    private static CardSetup apply(NetworkCard card, String name, Abilities abilities) {
        String command = "\"hwstamp_ctl -i " + name + " -t 1 -r 1\"";
        Configuration current;
        try {
            current = card.configuration();
        } catch (SystemCallException e) {
            String problem = "its driver does not say what it is set to, so gnomon leaves it alone; run " + command;
            return new CardSetup(abilities.clockIndex(), problem, problem);
        }
        String refusal = null;
        Configuration wanted = wanted(current, abilities);
        try {
            current = wanted.equals(current) ? current : card.configure(wanted);
        } catch (SystemCallException e) {
            refusal = e.errno() == Errno.EPERM
                    ? "turning them on needs CAP_NET_ADMIN; grant that, or run " + command + " as root"
                    : "the driver refuses to turn them on: " + e.getMessage();
        }
        return new CardSetup(
                abilities.clockIndex(),
                arrivalProblem(current, wanted.rxFilter() == current.rxFilter() ? null : refusal),
                current.txType() != NetworkCard.TX_OFF
                        ? null
                        : refusal != null && wanted.txType() != NetworkCard.TX_OFF
                                ? refusal
                                : "it cannot stamp the packets that it sends");
    }

    /** The widest filter is preferred, since a PTP daemon that starts later can live with it. */
    static Configuration wanted(Configuration current, Abilities abilities) {
        int txType = current.txType() == NetworkCard.TX_OFF && abilities.hasTxType(NetworkCard.TX_ON)
                ? NetworkCard.TX_ON
                : current.txType();
        int rxFilter = current.rxFilter() != NetworkCard.FILTER_NONE
                ? current.rxFilter()
                : IntStream.of(NetworkCard.FILTER_ALL, NetworkCard.FILTER_NTP_ALL)
                        .filter(abilities::hasRxFilter)
                        .findFirst()
                        .orElse(NetworkCard.FILTER_NONE);
        return new Configuration(current.flags(), txType, rxFilter);
    }

    private static @Nullable String arrivalProblem(Configuration current, @Nullable String refusal) {
        return switch (current.rxFilter()) {
            case NetworkCard.FILTER_ALL, NetworkCard.FILTER_SOME, NetworkCard.FILTER_NTP_ALL -> null;
            case NetworkCard.FILTER_NONE -> refusal == null ? "it cannot stamp arriving NTP packets" : refusal;
            default ->
                "another program has set it to stamp only arriving PTP packets, which gnomon leaves alone; if the card can stamp all, set \"hwts_filter full\" for ptp4l";
        };
    }
}
