package io.gnomon.refclock.ptp;

/** The management TLVs in use. Those from 0xc000 are linuxptp's own, and the rest are in clause 15 of IEEE 1588. */
enum DataSet {
    DEFAULT(0x2000, 20),
    CURRENT(0x2001, 18),
    PARENT(0x2002, 32),
    TIME_PROPERTIES(0x2003, 4),
    PORT(0x2004, 26),
    TIME_STATUS(0xc000, 50),
    GRANDMASTER_SETTINGS(0xc001, 8);

    final int id;
    final int length;

    DataSet(int id, int length) {
        this.id = id;
        this.length = length;
    }
}
