package io.gnomon.refclock.ublox;

/** A message that a receiver can be told to send. */
enum Output {
    NAV_PVT(0x0107, 0x20910006, "time, fix and position"),
    NAV_TIMELS(0x0126, 0x20910060, "leap seconds"),
    TIM_TP(0x0d01, 0x2091017d, "the pulse's error"),
    NAV_STATUS(0x0103, 0x2091001a, "spoofing"),
    MON_HW(0x0a09, 0x209101b4, "jamming and antenna"),
    MON_RF(0x0a38, 0x20910359, "jamming and antenna"),
    SEC_SIG(0x2709, 0x20910634, "spoofing and jamming"),
    TIM_SVIN(0x0d04, 0x20910097, "the survey"),
    GSV(0xf003, 0x209100c4, "satellites, to make room on the line");

    private final int type;
    private final int firstKey;
    private final String purpose;

    Output(int type, int firstKey, String purpose) {
        this.type = type;
        this.firstKey = firstKey;
        this.purpose = purpose;
    }

    int type() {
        return type;
    }

    /** Of its rate on a port. The ports' keys follow one another: I2C, UART 1, UART 2, USB, SPI. */
    int key(int port) {
        return firstKey + port;
    }

    String describe() {
        return name().replace('_', '-') + " (" + purpose + ")";
    }
}
