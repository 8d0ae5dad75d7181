package io.gnomon.core.chronyc;

import java.util.Optional;
import java.util.stream.Stream;

/** The commands that only read. chrony answers some to any allowed address, and the rest only on its Unix socket. */
enum Command {
    SOURCE_COUNT(14, true),
    SOURCE_DATA(15, true),
    TRACKING(33, true),
    SOURCE_STATS(34, true),
    RTC_DATA(35, true),
    MANUAL_LIST(41, true),
    ACTIVITY(44, true),
    SMOOTHING(51, true),
    SERVER_STATS(54, false),
    NTP_DATA(57, false),
    SOURCE_NAME(65, true),
    AUTH_DATA(67, false),
    CLIENTS(68, false),
    SELECT_DATA(69, false);

    /** The highest code that chrony 4.8 has. */
    static final int LAST_CODE = 74;

    private final int code;
    private final boolean isOpenToNetwork;

    Command(int code, boolean isOpenToNetwork) {
        this.code = code;
        this.isOpenToNetwork = isOpenToNetwork;
    }

    static Optional<Command> of(int code) {
        return Stream.of(values()).filter(command -> command.code == code).findFirst();
    }

    boolean isOpenToNetwork() {
        return isOpenToNetwork;
    }
}
