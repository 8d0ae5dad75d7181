package io.gnomon.refclock.serial;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Condition;
import io.gnomon.linux.device.ByteStreams;
import io.gnomon.linux.device.Terminal;
import io.gnomon.refclock.driver.DeviceFault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntConsumer;
import jssc.SerialNativeInterface;
import jssc.SerialPort;
import org.jspecify.annotations.Nullable;

/**
 * An open line from a receiver, to which nothing is ever written. jssc opens and configures a serial port. The waiting
 * is done by {@link Terminal}, because jssc's own reads either spin or cannot be ended, and never return after an
 * unplug. A FIFO, or a device such as {@code /dev/gnss0}, is read in the same way, and has no baud rate.
 */
public final class SerialLine implements AutoCloseable {
    private static final String REMEDY = "plug the receiver in, or look for its name under /dev/serial/by-id";

    private static final int FILE_TYPE_BITS = 0xf000;
    private static final int FIFO = 0x1000;
    private static final int CHARACTER_DEVICE = 0x2000;

    /** Of /dev/null, /dev/zero and /dev/urandom, which never make a reader wait. */
    private static final long MEMORY_DEVICES_MAJOR = 1;

    private final @Nullable IntConsumer baudSetter;
    private final Path path;
    private final Path realPath;
    private final Terminal terminal;

    private SerialLine(Terminal terminal, @Nullable IntConsumer baudSetter, Path path, Path realPath) {
        this.terminal = terminal;
        this.baudSetter = baudSetter;
        this.path = path;
        this.realPath = realPath;
    }

    /** @param spareFolder where jssc may unpack itself if the temporary folder will not do */
    public static SerialLine open(Path path, int baud, @Nullable Path spareFolder) throws DeviceFault {
        SerialLine line;
        try {
            line = openUnclaimed(path, spareFolder);
        } catch (IOException failure) {
            throw DeviceFault.of(path, failure, REMEDY);
        }
        // Only the advisory lock is taken. The exclusive mark would outlive a crash for as long as any other program,
        // such as ldattach, has the port open, and would shut out the next start.
        if (!line.terminal.claim(false)) {
            line.close();
            throw refusal(path, SerialNativeInterface.ERR_PORT_BUSY);
        }
        line.setBaud(baud);
        return line;
    }

    private static SerialLine openUnclaimed(Path path, @Nullable Path spareFolder) throws IOException, DeviceFault {
        Path realPath = path.toRealPath();
        int type = (int) Files.getAttribute(realPath, "unix:mode") & FILE_TYPE_BITS;
        if (type != FIFO) {
            SerialNativeInterface jssc = JsscLibrary.load(spareFolder);
            long handle = jssc.openPort(realPath.toString(), false);
            if (handle >= 0) {
                return new SerialLine(
                        new Terminal((int) handle, path), baud -> configure(jssc, handle, baud), path, realPath);
            }
            long major = ((long) Files.getAttribute(realPath, "unix:rdev") >> 8) & 0xfff;
            if (handle != SerialNativeInterface.ERR_INCORRECT_SERIAL_PORT
                    || type != CHARACTER_DEVICE
                    || major == MEMORY_DEVICES_MAJOR) {
                throw refusal(path, handle);
            }
        }
        return new SerialLine(ByteStreams.open(realPath), null, path, realPath);
    }

    private static void configure(SerialNativeInterface jssc, long handle, int baud) {
        // The result is false on any port without modem lines, although the settings have been made.
        jssc.setParams(handle, baud, SerialPort.DATABITS_8, 0, SerialPort.PARITY_NONE, true, true, 0);
        jssc.purgePort(handle, SerialPort.PURGE_RXCLEAR);
    }

    /** On a serial port, also discards what was waiting, whose arrival nobody timed. */
    public void setBaud(int baud) {
        if (baudSetter != null) {
            baudSetter.accept(baud);
        }
    }

    /** False if the line has no baud rate. */
    @Internal
    public boolean isSerial() {
        return baudSetter != null;
    }

    public Terminal terminal() {
        return terminal;
    }

    /** Whether the name, often a link, has come to mean another device or none. */
    public boolean isReplaced() {
        try {
            return !path.toRealPath().equals(realPath);
        } catch (IOException _) {
            return true;
        }
    }

    public static DeviceFault unplugged(Path path) {
        return new DeviceFault(Condition.NO_DEVICE, path + " has gone; " + REMEDY);
    }

    /** Not jssc's close, which would clear another program's exclusive mark. */
    @Override
    public void close() {
        terminal.close();
    }

    private static DeviceFault refusal(Path path, long code) {
        if (code == SerialNativeInterface.ERR_PORT_BUSY) {
            return new DeviceFault(
                    Condition.PORT_BUSY,
                    "port busy: another program holds " + path + "; stop it (gpsd, ModemManager, a getty or another"
                            + " gnomon), or leave the port to gpsd and use a gpsd source");
        }
        if (code == SerialNativeInterface.ERR_PERMISSION_DENIED) {
            return DeviceFault.noPermission(path);
        }
        return new DeviceFault(
                Condition.NO_DEVICE,
                code == SerialNativeInterface.ERR_INCORRECT_SERIAL_PORT
                        ? path + " is not a serial port; name one such as /dev/ttyACM0, or /dev/gnss0"
                        : path + " cannot be opened; in a container, pass it in with --device; otherwise " + REMEDY);
    }
}
