package io.gnomon.refclock.receiver;

import static io.gnomon.core.Units.NANOS_PER_SECOND;

import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.refclock.gpsd.GpsdReport;
import io.gnomon.refclock.gpsd.GpsdReport.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The devices that gpsd has, and which of them give this source its sentences and its pulse. */
final class GpsdDevices {
    private static final int MOST_DEVICES = 32;

    /** How long a receiver may be without a fix, or a line without a pulse, before another takes its place. */
    private static final long PATIENCE_NANOS = 10 * NANOS_PER_SECOND;

    private final @Nullable String wanted;
    private final Map<String, Device> devices = new LinkedHashMap<>();
    private @Nullable String receiver;
    private @Nullable String pulseLine;
    private String watched = "";
    private boolean hasAskedForOne;
    private long lastFixNanos;
    private long lastPulseNanos;

    /** @param wanted null for whichever receiver has a fix */
    GpsdDevices(@Nullable String wanted) {
        this.wanted = wanted;
    }

    void clear() {
        devices.clear();
        watched = "";
        hasAskedForOne = false;
        receiver = null;
        pulseLine = null;
    }

    void replaceAll(List<Device> all) {
        devices.clear();
        all.forEach(this::update);
    }

    void update(Device device) {
        if (devices.size() < MOST_DEVICES || devices.containsKey(device.path())) {
            devices.put(device.path(), device);
        }
    }

    /** Returns whether this report has made another device the receiver. */
    boolean choose(GpsdReport.Fix fix, long nowLocalNanos) {
        if (!devices.containsKey(fix.device())) {
            update(new Device(fix.device(), "", 0));
        }
        boolean isVacant = receiver == null || (fix.hasFix() && nowLocalNanos - lastFixNanos > PATIENCE_NANOS);
        boolean isNew = isVacant && !isReceiver(fix.device()) && isWanted(fix.device());
        if (isNew) {
            receiver = fix.device();
            pulseLine = null;
        }
        if (fix.hasFix() && isReceiver(fix.device())) {
            lastFixNanos = nowLocalNanos;
        }
        return isNew;
    }

    boolean isReceiver(String path) {
        return path.equals(receiver);
    }

    /** @param path empty for all */
    void watch(String path) {
        watched = path;
    }

    /** gpsd does not say whose raw messages it copies, so they count only if no other receiver can have sent them. */
    boolean isRawFromReceiver() {
        List<String> receivers = receivers();
        return isReceiver(watched) || (receivers.size() == 1 && (receiver != null || isWanted(receivers.getFirst())));
    }

    /** The receiver that the operator named, once, if gpsd should now be asked to leave the others out. */
    @Nullable
    String toWatchAlone() {
        if (wanted == null || receiver == null || hasAskedForOne || isRawFromReceiver()) {
            return null;
        }
        hasAskedForOne = true;
        return receiver;
    }

    /** A pulse-only device counts if there is no other receiver to which it could belong, and is the better line. */
    boolean choosePulse(String path, long nowLocalNanos) {
        boolean isOwn = isReceiver(path)
                || (receiver != null && isPulseOnly(path) && receivers().size() == 1);
        boolean isVacant = pulseLine == null
                || nowLocalNanos - lastPulseNanos > PATIENCE_NANOS
                || (isPulseOnly(path) && !isPulseOnly(pulseLine));
        if (!isOwn || !(isVacant || path.equals(pulseLine))) {
            return false;
        }
        pulseLine = path;
        lastPulseNanos = nowLocalNanos;
        return true;
    }

    String pulseLine() {
        return "gpsd's " + (pulseLine == null ? "receiver" : pulseLine);
    }

    @Nullable
    Device receiver() {
        return receiver == null ? null : devices.get(receiver);
    }

    /** Why no fix is being reported. */
    Obstacle explainSilence(boolean isSettling) {
        List<String> receivers = receivers();
        List<String> candidates = receivers.stream().filter(this::isWanted).toList();
        if (!candidates.isEmpty()) {
            return new Obstacle(
                    Condition.NO_BYTES,
                    "gpsd reports nothing from " + String.join(" or ", candidates)
                            + "; check that the receiver is plugged in and has power, and see what gpsmon shows",
                    isSettling);
        }
        return new Obstacle(
                Condition.NO_DEVICE,
                receivers.isEmpty()
                        ? "gpsd has no receiver; plug it in, or name it in DEVICES in /etc/default/gpsd"
                        : "gpsd has no receiver " + wanted + "; set device to one that it has: "
                                + String.join(", ", receivers),
                isSettling);
    }

    private List<String> receivers() {
        return devices.keySet().stream().filter(path -> !isPulseOnly(path)).toList();
    }

    private boolean isPulseOnly(String path) {
        return devices.getOrDefault(path, new Device(path, "", 0)).isPulseOnly();
    }

    /** Either name may be a link, such as /dev/gps0. */
    private boolean isWanted(String path) {
        try {
            return wanted == null || wanted.equals(path) || Files.isSameFile(Path.of(wanted), Path.of(path));
        } catch (IOException _) {
            return false;
        }
    }
}
