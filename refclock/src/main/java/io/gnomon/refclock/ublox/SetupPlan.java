package io.gnomon.refclock.ublox;

import io.gnomon.refclock.ublox.Configuration.Setting;
import io.gnomon.refclock.ublox.UbloxSetup.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a receiver has beside what a time server wants of it, and the commands that would close the gap. */
final class SetupPlan {
    /** For news that can wait, and for the list of satellites, which can be 600 of a slow line's 960 bytes a second. */
    private static final int SELDOM = 5;

    private final List<Row> rows = new ArrayList<>();
    private final Map<Row, UbxMessage> commands = new LinkedHashMap<>();

    private SetupPlan() {}

    /** @param isLineSlow the new messages would not fit beside the usual sentences */
    static SetupPlan read(Configuration receiver, int port, boolean isLineSlow, UbloxSetup.Wishes wishes)
            throws IOException, SetupFailure {
        SetupPlan plan = new SetupPlan();
        Setting<Integer> satellites = isLineSlow ? receiver.rate(Output.GSV, port) : null;
        if (satellites != null && satellites.value() > 0) {
            plan.add(Output.GSV.describe(), satellites, Math.max(satellites.value(), SELDOM), SetupPlan::rate);
        }
        for (Output output : List.of(Output.NAV_PVT, Output.NAV_TIMELS, Output.TIM_TP, Output.NAV_STATUS)) {
            plan.addOutput(output, receiver.rate(output, port), 1);
        }
        Setting<Integer> bands = receiver.rate(Output.MON_RF, port);
        if (bands != null) {
            plan.addOutput(Output.MON_RF, bands, SELDOM);
        } else {
            plan.addOutput(Output.MON_HW, receiver.rate(Output.MON_HW, port), SELDOM);
        }
        plan.addOutput(Output.SEC_SIG, receiver.rate(Output.SEC_SIG, port), 1);
        plan.addOutput(Output.TIM_SVIN, receiver.rate(Output.TIM_SVIN, port), SELDOM);
        plan.add("Jamming monitor", receiver.jammingMonitor(), true, isOn -> isOn ? "on" : "off");

        Setting<TimeMode> mode = receiver.timeMode();
        if (mode == null && wishes.timeMode() != null) {
            throw new SetupFailure("this receiver has no time mode, which takes a timing model such as the M8T or F9T;"
                    + " leave out --survey-in and --position");
        }
        plan.add("Time mode", mode, wishes.timeMode(), TimeMode::describe);
        Setting<Integer> cable = receiver.cableDelayNanos();
        if (cable == null && wishes.cableDelayNanos() != null) {
            throw new SetupFailure(
                    "this receiver has no setting for the cable; leave out --cable-delay, and set the source's offset");
        }
        plan.add("Cable delay", cable, wishes.cableDelayNanos(), nanos -> nanos + " ns");
        return plan;
    }

    List<Row> rows() {
        return rows;
    }

    /** For the rows that change, in order. */
    Map<Row, UbxMessage> commands() {
        return commands;
    }

    /** A message that comes often enough already is left as it is. */
    private void addOutput(Output output, @Nullable Setting<Integer> rate, int slowest) {
        boolean isEnough = rate != null && rate.value() > 0 && rate.value() <= slowest;
        add(output.describe(), rate, isEnough ? null : slowest, SetupPlan::rate);
    }

    /** @param wanted null to leave it as it is */
    private <T> void add(String name, @Nullable Setting<T> setting, @Nullable T wanted, Function<T, String> text) {
        if (setting == null) {
            rows.add(new Row(name, "not in this model", null));
        } else if (wanted == null || wanted.equals(setting.value())) {
            rows.add(new Row(name, text.apply(setting.value()), null));
        } else {
            Row row = new Row(name, text.apply(setting.value()), text.apply(wanted));
            rows.add(row);
            commands.put(row, setting.command().apply(wanted));
        }
    }

    private static String rate(int epochs) {
        return epochs == 0 ? "off" : epochs == 1 ? "every fix" : "every " + epochs + " fixes";
    }
}
