package io.gnomon.server.stamps;

import io.gnomon.core.Internal;
import io.gnomon.core.status.CardStatus;
import io.gnomon.server.control.Transport;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The cards of {@code hardware-timestamps}. While that is empty it has no thread and opens nothing. Any thread. */
@Internal
public final class HardwareTimestamps implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HardwareTimestamps.class);

    /** Often enough to follow a clock that ptp4l steers each second. */
    private static final long ROUND_MILLIS = 250;

    private static final long SEARCH_SECONDS = 4;

    /** In place of a name: every card that has a clock, now or later. */
    private static final String ALL = "*";

    private final Transport transport;
    private List<String> named = List.of();
    private volatile boolean takesAll;
    private volatile List<String> found = List.of();
    private volatile boolean hasSearched;
    private volatile Card[] cards = new Card[0];
    private @Nullable ScheduledExecutorService thread;

    public HardwareTimestamps(Transport transport) {
        this.transport = transport;
    }

    /** One for each thread that reads stamps. */
    public StampConverter newConverter() {
        return new StampConverter(this);
    }

    /** At the start, and on each reload. It does not block. A card that stays keeps its counts. */
    public synchronized void configure(List<String> interfaceNames) {
        named = interfaceNames.stream().filter(name -> !name.equals(ALL)).toList();
        takesAll = interfaceNames.contains(ALL);
        update();
        if (transport != Transport.TUNED) {
            Stream.of(cards).forEach(card -> card.report(List.of("they need the tuned transport on Linux")));
        } else if (thread == null && !interfaceNames.isEmpty()) {
            thread = Executors.newSingleThreadScheduledExecutor(
                    Thread.ofPlatform().name("cards").daemon().factory());
            Future<?> _ = thread.scheduleWithFixedDelay(this::search, 0, SEARCH_SECONDS, TimeUnit.SECONDS);
            Future<?> _ = thread.scheduleWithFixedDelay(this::maintain, 0, ROUND_MILLIS, TimeUnit.MILLISECONDS);
        } else if (thread != null && interfaceNames.isEmpty()) {
            thread.shutdown();
            thread = null;
        }
    }

    private synchronized void update() {
        List<Card> before = List.of(cards);
        List<Card> after = Stream.concat(named.stream(), takesAll ? found.stream() : Stream.empty())
                .distinct()
                .map(name -> before.stream()
                        .filter(card -> card.name.equals(name))
                        .findFirst()
                        .orElseGet(() -> new Card(name)))
                .toList();
        cards = after.toArray(Card[]::new);
        if (thread != null) {
            thread.execute(
                    () -> before.stream().filter(card -> !after.contains(card)).forEach(Card::close));
        }
    }

    /** Outside the lock, since it may block while the kernel reconfigures any interface. */
    private void search() {
        if (!takesAll) {
            return;
        }
        try {
            List<String> names = CardSetup.withClocks();
            if (names.isEmpty() && (!hasSearched || !found.isEmpty())) {
                LOG.info("No network card here has a clock of its own, so the kernel's timestamps are used");
            }
            hasSearched = true;
            found = names;
            update();
        } catch (IOException | RuntimeException e) {
            if (!hasSearched) {
                LOG.warn("Cannot list the network cards; name them in hardware-timestamps: {}", e.getMessage());
            }
            hasSearched = true;
        }
    }

    public List<CardStatus> status() {
        return Stream.of(cards).map(Card::status).toList();
    }

    @Override
    public void close() {
        configure(List.of());
    }

    Card[] cards() {
        return cards;
    }

    /** An exception would cancel the schedule without a word. */
    private void maintain() {
        for (Card card : cards) {
            try {
                card.maintain();
            } catch (RuntimeException e) {
                LOG.debug("Maintaining {}", card.name, e);
                card.report(List.of("a fault in gnomon, which is worth reporting: " + e));
            }
        }
    }
}
