package io.gnomon.server.migrate;

/** Whose configuration a file is. Some share directives, but not whom they serve by default. */
public enum Dialect {
    CHRONY("chrony"),
    NTPD("ntpd"),
    /** ntpd's directives with NTPsec's defaults, which limit clients and refuse queries. */
    NTPSEC("NTPsec"),
    OPENNTPD("OpenNTPD"),
    NTPD_RS("ntpd-rs"),
    TIMESYNCD("systemd-timesyncd");

    private final String daemon;

    Dialect(String daemon) {
        this.daemon = daemon;
    }

    String daemon() {
        return daemon;
    }
}
