package io.gnomon.server.refclock;

import io.gnomon.server.settings.Value;
import java.util.OptionalInt;

/** The option {@code permissions} of a {@code shm} source. */
final class ShmPermissions {
    static final String KEY = "permissions";

    private ShmPermissions() {}

    static OptionalInt read(Value entry) {
        Value setting = entry.get(KEY);
        if (!setting.isSet()) {
            return OptionalInt.empty();
        }
        // Without quotes, 0666 arrives as the number 666.
        if (!setting.text().matches("0?[67][0-7]{2}")) {
            throw setting.error("must be an octal mode that lets the owner read and write, such as 0660 or 0666");
        }
        return OptionalInt.of(Integer.parseInt(setting.text(), 8));
    }
}
