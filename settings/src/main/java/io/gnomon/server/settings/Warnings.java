package io.gnomon.server.settings;

import io.gnomon.core.Internal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Collects warnings in bounded memory, since a generated file can earn one on each line. */
@Internal
public final class Warnings implements Consumer<String> {
    private static final int MAX_KEPT = 32;

    private final String subject;
    private final List<String> kept = new ArrayList<>();
    private long leftOut;

    /** @param subject what they are about */
    public Warnings(String subject) {
        this.subject = subject;
    }

    @Override
    public void accept(String warning) {
        if (kept.size() < MAX_KEPT) {
            kept.add(UserError.shortened(warning));
        } else {
            leftOut++;
        }
    }

    /** For the one warning that must be seen, however many there are. */
    public void acceptFirst(String warning) {
        kept.addFirst(UserError.shortened(warning));
    }

    public List<String> list() {
        List<String> all = new ArrayList<>(kept);
        if (leftOut > 0) {
            all.add("There are " + leftOut + " more warnings about " + subject + ". Mend these to see them.");
        }
        return List.copyOf(all);
    }
}
