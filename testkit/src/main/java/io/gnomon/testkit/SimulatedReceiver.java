package io.gnomon.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A receiver on a pseudo-terminal, in real time, whose pulse appears in a file in the form of sysfs's {@code assert}.
 * Its faults can be switched on and off while it runs.
 */
public final class SimulatedReceiver implements AutoCloseable {
    private static final long SECOND_NANOS = 1_000_000_000L;
    private static final long MILLI_NANOS = 1_000_000;

    /** What can be wrong. */
    public enum Fault {
        NO_FIX,
        NO_PULSE,
        SILENT,
        /** Each second's RMC comes after the next pulse. */
        LATE_RMC,
        /** An extra edge each second, at a random moment. */
        STRAY_PULSES,
        /** SiRF's binary protocol in place of NMEA. */
        SIRF_BINARY,
        /** No fault: UBX beside NMEA, which states the leap count and the receiver's health. */
        UBX,
        /** The time is named two seconds ahead, as after a cold start with an old leap count. */
        OLD_LEAP_COUNT,
        /** It reports spoofing. Its time stays right. */
        SPOOFED,
        JAMMED,
        ANTENNA_SHORT,
        /** Its position is 2,000 km away. */
        MOVED
    }

    private static final Set<Fault> REPORTED_IN_UBX = Set.of(Fault.SPOOFED, Fault.JAMMED, Fault.ANTENNA_SHORT);

    private final Path folder;
    private final long aheadNanos;
    private final int baud;
    private final Set<Fault> faults = ConcurrentHashMap.newKeySet();
    private final Random random = new Random(1);
    private final Thread thread;
    private @Nullable Pty pty;
    private int sequence;
    private boolean hasReportedAlarm;

    /**
     * @param ahead of the host's clock
     * @param baud at any other rate the line carries noise; 0 for a USB receiver, to which the rate means nothing
     */
    public SimulatedReceiver(Path folder, Duration ahead, int baud, Fault... initialFaults) throws IOException {
        this.folder = folder;
        this.baud = baud;
        aheadNanos = ahead.toNanos();
        faults.addAll(List.of(initialFaults));
        Files.writeString(pulseFile(), "0.000000000#0\n");
        plugIn();
        thread = Thread.ofPlatform().daemon().start(this::run);
    }

    /** A link to the pseudo-terminal, as udev would make. */
    public Path device() {
        return folder.resolve("ttyGPS");
    }

    public Path pulseFile() {
        return folder.resolve("assert");
    }

    public void begin(Fault fault) {
        faults.add(fault);
    }

    public void end(Fault fault) {
        faults.remove(fault);
    }

    public synchronized void plugIn() throws IOException {
        pty = new Pty();
        Files.createSymbolicLink(device(), pty.path());
    }

    public synchronized void unplug() throws IOException {
        if (pty != null) {
            Files.delete(device());
            pty.close();
            pty = null;
        }
    }

    public synchronized boolean hasBeenWrittenTo() {
        return pty != null && pty.hasBeenWrittenTo();
    }

    @Override
    public void close() throws IOException {
        thread.interrupt();
        unplug();
        try {
            thread.join();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    private void run() {
        try {
            String heldBack = "";
            for (long second = nowNanos() / SECOND_NANOS + 1; ; second++) {
                long top = second * SECOND_NANOS;
                Instant time = Instant.ofEpochSecond(second + (faults.contains(Fault.OLD_LEAP_COUNT) ? 2 : 0));
                boolean hasFix = !faults.contains(Fault.NO_FIX);
                pulseAt(top);
                sendAt(top + 20 * MILLI_NANOS, heldBack);
                String rmc = placed(GnssMessages.rmc(time, hasFix));
                heldBack = faults.contains(Fault.LATE_RMC) ? rmc : "";
                sendAt(
                        top + 200 * MILLI_NANOS,
                        faults.contains(Fault.SIRF_BINARY)
                                ? GnssMessages.sirfNavigation(time)
                                : ubx(time, hasFix)
                                        + placed(GnssMessages.gga(time, hasFix))
                                        + GnssMessages.gsv()
                                        + (heldBack.isEmpty() ? rmc : ""));
                if (faults.contains(Fault.STRAY_PULSES)) {
                    pulseAt(top + random.nextLong(250 * MILLI_NANOS, 950 * MILLI_NANOS));
                }
            }
        } catch (InterruptedException | ClosedByInterruptException _) {
            // Closed.
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private String placed(String sentence) {
        return faults.contains(Fault.MOVED) ? GnssMessages.movedSouth(sentence, 18) : sentence;
    }

    /** A receiver that has reported an alarm goes on to report its end. */
    private String ubx(Instant time, boolean hasFix) {
        hasReportedAlarm |= !Collections.disjoint(faults, REPORTED_IN_UBX);
        String health = GnssMessages.navStatus(time, hasFix ? 3 : 0, faults.contains(Fault.SPOOFED) ? 2 : 1)
                + GnssMessages.monHw(
                        faults.contains(Fault.ANTENNA_SHORT) ? 3 : 2, faults.contains(Fault.JAMMED) ? 3 : 1);
        if (faults.contains(Fault.UBX)) {
            return GnssMessages.navTimeGps(time, 7) + health + GnssMessages.timSvin(true);
        }
        return hasReportedAlarm ? health : "";
    }

    /** The stamp is exact however late this thread wakes, as the kernel's would be. */
    private void pulseAt(long nanos) throws InterruptedException, IOException {
        sleepUntil(nanos);
        if (!faults.contains(Fault.NO_PULSE)) {
            long host = nanos - aheadNanos;
            String line =
                    String.format(Locale.ROOT, "%d.%09d#%d\n", host / SECOND_NANOS, host % SECOND_NANOS, ++sequence);
            // Both ways in which a file can change.
            if (sequence % 2 == 0) {
                Files.writeString(pulseFile(), line);
            } else {
                Files.move(
                        Files.writeString(folder.resolve("assert.new"), line),
                        pulseFile(),
                        StandardCopyOption.ATOMIC_MOVE);
            }
        }
    }

    private void sendAt(long nanos, String text) throws InterruptedException {
        sleepUntil(nanos);
        byte[] bytes = GnssMessages.bytes(text);
        synchronized (this) {
            if (pty != null && !faults.contains(Fault.SILENT)) {
                if (baud != 0 && !pty.isSetTo(baud)) {
                    random.nextBytes(bytes);
                }
                pty.write(bytes);
            }
        }
    }

    private void sleepUntil(long nanos) throws InterruptedException {
        Thread.sleep(Duration.ofNanos(Math.max(0, nanos - nowNanos())));
    }

    private long nowNanos() {
        return ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now()) + aheadNanos;
    }
}
