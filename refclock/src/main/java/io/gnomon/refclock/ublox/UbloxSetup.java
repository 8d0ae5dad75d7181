package io.gnomon.refclock.ublox;

import io.gnomon.core.Internal;
import io.gnomon.refclock.driver.DeviceFault;
import io.gnomon.refclock.serial.BaudSearch;
import io.gnomon.refclock.serial.SerialLine;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One sitting with a receiver: it is found and its settings are read, and on request changed, read back and saved. */
@Internal
public final class UbloxSetup {
    private static final int CFG_PRT = 0x0600;
    private static final int CFG_CFG = 0x0609;
    private static final int UART_1 = 1;
    private static final int UART_2 = 2;
    private static final int LAST_PORT = 4;
    private static final int ROOMY_BAUD = 38_400;

    private static final int EVERY_SECTION = 0x1f1f;

    /** Battery-backed memory, flash, EEPROM and SPI flash: whichever of them the board has. */
    private static final byte EVERY_STORE = 0x17;

    private static final int FIRST_PROTOCOL_WITH_KEYS = 27;
    private static final Pattern PROTOCOL = Pattern.compile("PROTVER[= ](\\d{1,3})");
    private static final Pattern MODULE = Pattern.compile("MOD[= ]([!-~]{1,26})");

    /** Null leaves a setting as it is. */
    public record Wishes(
            @Nullable TimeMode timeMode, @Nullable Integer cableDelayNanos) {}

    /** @param wanted null if the setting stays as it is */
    public record Row(
            String setting, String present, @Nullable String wanted) {}

    /** @param baud 0 on a line that has none */
    public record Findings(String model, int baud, List<Row> rows) {}

    private UbloxSetup() {}

    /**
     * @param baud 0 to find it
     * @param findings is told before anything is changed
     */
    public static void run(Path device, int baud, Wishes wishes, boolean shouldApply, Consumer<Findings> findings)
            throws DeviceFault, SetupFailure {
        BaudSearch search = new BaudSearch(baud);
        try (SerialLine line = SerialLine.open(device, search.baud(), null);
                OutputStream out = Files.newOutputStream(device, StandardOpenOption.WRITE)) {
            UbxLink link = new UbxLink(line, out);
            ByteBuffer versionBytes = link.greet(search.rates());
            if (versionBytes == null) {
                throw new SetupFailure("no u-blox receiver answers on " + device + "; check that it is one, that its RX"
                        + " is wired to the host's TX, and that UBX is not turned off on that port");
            }
            String version = StandardCharsets.ISO_8859_1.decode(versionBytes).toString();
            Configuration receiver = hasKeys(version) ? new KeyConfiguration(link) : new MessageConfiguration(link);
            int port = port(link);
            boolean isLineSlow = (port == UART_1 || port == UART_2) && link.baud() < ROOMY_BAUD;
            SetupPlan plan = SetupPlan.read(receiver, port, isLineSlow, wishes);
            Matcher module = MODULE.matcher(version);
            findings.accept(
                    new Findings(module.find() ? "u-blox " + module.group(1) : "u-blox", link.baud(), plan.rows()));
            if (shouldApply) {
                apply(plan, link);
                verify(SetupPlan.read(receiver, port, isLineSlow, wishes));
                save(link);
            }
        } catch (IOException failure) {
            throw new SetupFailure(
                    "cannot talk to " + device + " (" + failure.getMessage() + "); check that it is plugged in, and"
                            + " that you may write to it",
                    failure);
        }
    }

    /** The oldest receivers name no protocol. */
    private static boolean hasKeys(String version) {
        Matcher protocol = PROTOCOL.matcher(version);
        return protocol.find() && Integer.parseInt(protocol.group(1)) >= FIRST_PROTOCOL_WITH_KEYS;
    }

    /** The receiver's own port at the end of this line. A model that does not tell has no USB and no second UART. */
    private static int port(UbxLink link) throws IOException, SetupFailure {
        ByteBuffer answer = link.poll(UbxMessage.ofBytes(CFG_PRT), 1);
        return answer == null || Byte.toUnsignedInt(answer.get(0)) > LAST_PORT ? UART_1 : answer.get(0);
    }

    private static void apply(SetupPlan plan, UbxLink link) throws IOException, SetupFailure {
        for (Map.Entry<Row, UbxMessage> change : plan.commands().entrySet()) {
            if (!link.command(change.getValue())) {
                throw notTaken("refused", change.getKey());
            }
        }
    }

    private static void verify(SetupPlan after) throws SetupFailure {
        if (!after.commands().isEmpty()) {
            throw notTaken(
                    "accepted but did not keep",
                    after.commands().keySet().iterator().next());
        }
    }

    private static SetupFailure notTaken(String what, Row row) {
        return new SetupFailure("the receiver " + what + " \"" + row.wanted() + "\" for " + row.setting()
                + "; see its manual for what it allows. Nothing was saved, so a reset undoes the other changes");
    }

    private static void save(UbxLink link) throws IOException, SetupFailure {
        ByteBuffer save = UbxMessage.allocate(13).putInt(4, EVERY_SECTION).put(12, EVERY_STORE);
        if (!link.command(new UbxMessage(CFG_CFG, save))) {
            throw new SetupFailure("the changes are in force, but the receiver refused to save them; run this again"
                    + " whenever it has been without power");
        }
    }
}
