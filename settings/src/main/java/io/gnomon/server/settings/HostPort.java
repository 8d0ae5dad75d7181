package io.gnomon.server.settings;

import io.gnomon.core.wire.AddressLiteral;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host name or address with a port, as people write them. */
public record HostPort(String host, int port) {
    private static final Pattern BRACKETED = Pattern.compile("\\[([^\\]]+)](?::(.*))?");
    private static final Pattern IPV6 = Pattern.compile("[\\p{XDigit}:.]+(%[\\w.-]+)?");
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_.-]*");

    /** Throws {@link IllegalArgumentException} with the remedy. Resolves nothing. */
    public static HostPort parse(String written, int defaultPort) {
        String text = written.strip();
        Matcher bracketed = BRACKETED.matcher(text);
        if (bracketed.matches() && isIpv6(bracketed.group(1))) {
            return new HostPort(
                    bracketed.group(1), bracketed.group(2) == null ? defaultPort : port(bracketed.group(2)));
        }
        int colon = text.lastIndexOf(':');
        if (colon != text.indexOf(':') && !text.contains("[")) {
            return unbracketedIpv6(text, colon, defaultPort);
        }
        String host = colon < 0 ? text : text.substring(0, colon);
        if (!NAME.matcher(host).matches() || (host.matches("[0-9.]+") && !AddressLiteral.isAddress(host))) {
            throw notAnAddress(text);
        }
        return new HostPort(host, colon < 0 ? defaultPort : port(text.substring(colon + 1)));
    }

    /** An address to listen on: a literal one, or {@code localhost}. A port alone means every IPv4 address. */
    public static InetSocketAddress parseLocal(String written, int defaultPort) {
        String text = written.strip();
        HostPort parsed =
                parse(text.matches("(\\*?:)?[0-9]+") ? "0.0.0.0:" + text.replaceAll("[*:]", "") : text, defaultPort);
        try {
            return new InetSocketAddress(
                    InetAddress.ofLiteral(parsed.host.equals("localhost") ? "127.0.0.1" : parsed.host), parsed.port);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "\"" + parsed.host + "\" is not an IP address of this host; write one such as \"0.0.0.0:"
                            + parsed.port + "\" or \"[::]:" + parsed.port + "\"",
                    e);
        }
    }

    public static HostPort of(InetSocketAddress address) {
        return new HostPort(NetUtil.toAddressString(address.getAddress()), address.getPort());
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    private static HostPort unbracketedIpv6(String text, int lastColon, int defaultPort) {
        String before = text.substring(0, lastColon);
        String after = text.substring(lastColon + 1);
        boolean mayHavePort = isIpv6(before) && after.matches("[0-9]+");
        if (!isIpv6(text)) {
            if (mayHavePort) {
                return new HostPort(before, port(after));
            }
            throw notAnAddress(text);
        }
        if (mayHavePort && (after.equals(Integer.toString(defaultPort)) || before.equals("::1"))) {
            throw new IllegalArgumentException("\"" + text + "\" may or may not end in a port; write \"[" + before
                    + "]:" + after + "\" or \"[" + text + "]\"");
        }
        return new HostPort(text, defaultPort);
    }

    /** Without brackets, and with nothing but a name after a percent sign. */
    private static boolean isIpv6(String text) {
        return IPV6.matcher(text).matches() && text.contains(":") && AddressLiteral.isAddress(text);
    }

    private static int port(String text) {
        if (!text.matches("[0-9]{1,5}") || Integer.parseInt(text) < 1 || Integer.parseInt(text) > 65_535) {
            throw new IllegalArgumentException("the port \"" + text + "\" must be a number from 1 to 65535");
        }
        return Integer.parseInt(text);
    }

    private static IllegalArgumentException notAnAddress(String text) {
        return new IllegalArgumentException("\"" + text + "\" is not an address; write HOST, HOST:PORT or [IPV6]:PORT");
    }
}
