package io.gnomon.server.block;

import io.gnomon.core.Internal;
import io.gnomon.core.serve.Network;
import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.UserError;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The networks that are denied until a time. The main thread changes them, and any thread may read them. */
@Internal
public final class Blocks implements AutoCloseable {
    static final int MOST = 4096;

    private static final Logger LOG = LoggerFactory.getLogger(Blocks.class);

    /** @param until null if the block has ended */
    @Internal
    public record Change(Network network, @Nullable Instant until, boolean hasExpired) {}

    private final Supplier<Instant> clock;
    private final Consumer<List<Change>> onChange;
    private final @Nullable BlocksFile file;
    private final Part part;
    private volatile Map<Network, Instant> blocks = Map.of();

    /** What the file held, from when the part has read it. */
    private volatile @Nullable Map<Network, Instant> found;

    /** Until then the file must not be written, or what it holds would be lost. */
    private volatile boolean isRestored;

    private volatile boolean isChanged;

    /** @param onChange puts {@link #inForce} into effect, on the main thread */
    public Blocks(@Nullable Path stateDir, Supplier<Instant> clock, Parts parts, Consumer<List<Change>> onChange) {
        this.clock = clock;
        this.onChange = onChange;
        file = stateDir == null ? null : new BlocksFile(stateDir);
        part = parts.add("state-dir", "The file of blocks", this::keepFile);
    }

    /** Call just before serving, so that a take-over finds the blocks that were made while it waited. */
    public void restore() {
        if (file != null) {
            part.runNow();
            review(Duration.ZERO);
        }
    }

    /** In the order in which they were made. */
    public Map<Network, Instant> inForce() {
        return blocks;
    }

    public Duration left(Instant until) {
        return Duration.between(clock.get(), until);
    }

    /** Returns when the block ends. One that stands already gets the new end. */
    public Instant add(Network network, Duration duration) {
        if (duration.toSeconds() < 1) {
            throw new UserError("a block must last a second or more.");
        } else if (blocks.size() >= MOST && !blocks.containsKey(network)) {
            throw new UserError(
                    "there are " + MOST + " blocks already. Block wider networks, or list them in access.deny.");
        }
        // The end is a whole second, and no sooner than was asked.
        Instant until = clock.get().plus(duration).plusMillis(999).truncatedTo(ChronoUnit.SECONDS);
        LOG.info("The operator blocks {} until {}", network, until);
        apply(List.of(new Change(network, until, false)));
        part.runNow();
        return until;
    }

    public void remove(Network network) {
        if (!blocks.containsKey(network)) {
            throw new UserError(blocks.keySet().stream()
                    .filter(other -> other.prefixLength() < network.prefixLength()
                            && other.contains(network.high(), network.low()))
                    .findFirst()
                    .map(other -> network + " is part of the block of " + other + ". Unblock that one.")
                    .orElse(network
                            + " is not blocked. gnomon block lists the blocks, and access.deny is in the settings."));
        }
        LOG.info("The operator unblocks {}", network);
        apply(List.of(new Change(network, null, false)));
        part.runNow();
    }

    /** Empty if a restart would find the blocks as they are. */
    public Optional<String> whyNotStored() {
        return file == null
                ? Optional.of("state-dir is not set, so blocks last only until a restart.")
                : Optional.of("this is not yet stored in state-dir. See gnomon status.")
                        .filter(_ -> isChanged);
    }

    /** Ends the blocks whose time is up. Returns when to call again, which is at the latest after the interval. */
    public Duration review(Duration interval) {
        Map<Network, Instant> stored = found;
        if (stored != null && !isRestored) {
            apply(stored.entrySet().stream()
                    .filter(block -> !blocks.containsKey(block.getKey())
                            && left(block.getValue()).isPositive())
                    .map(block -> new Change(block.getKey(), block.getValue(), false))
                    .toList());
            isRestored = true;
            part.wake();
        }
        if (blocks.isEmpty()) {
            return interval;
        }
        Instant now = clock.get();
        List<Change> expired = blocks.entrySet().stream()
                .filter(block -> !block.getValue().isAfter(now))
                .map(block -> new Change(block.getKey(), null, true))
                .toList();
        expired.forEach(change -> LOG.info("The block of {} has expired", change.network()));
        apply(expired);
        Duration next = blocks.isEmpty() ? interval : left(Collections.min(blocks.values()));
        return next.compareTo(interval) < 0 ? next : interval;
    }

    private void apply(List<Change> changes) {
        if (!changes.isEmpty()) {
            Map<Network, Instant> next = new LinkedHashMap<>(blocks);
            changes.forEach(change -> next.compute(change.network(), (_, _) -> change.until()));
            synchronized (this) {
                blocks = Collections.unmodifiableMap(next);
                isChanged = true;
            }
            onChange.accept(changes);
            part.wake();
        }
    }

    @SuppressWarnings("ReferenceEquality") // Each change makes a new map.
    private void keepFile() {
        if (file != null && found == null) {
            found = file.load();
        } else if (file != null && isRestored && isChanged) {
            Map<Network, Instant> current = blocks;
            file.store(current);
            synchronized (this) {
                isChanged = current != blocks;
            }
        }
    }

    @Override
    public void close() {
        part.close(this::keepFile);
    }
}
