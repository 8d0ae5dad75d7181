package io.gnomon.server.refclock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.refclock.ublox.SetupFailure;
import io.gnomon.refclock.ublox.TimeMode;
import io.gnomon.refclock.ublox.UbloxSetup;
import io.gnomon.refclock.ublox.UbloxSetup.Wishes;
import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import io.gnomon.testkit.SimulatedUblox;
import io.gnomon.testkit.SimulatedUblox.Model;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code gnomon gnss setup} sends, as gpsd's ubxtool reads it. */
class GnssSetupIT {
    private static final Wishes SURVEY = new Wishes(new TimeMode.SurveyIn(86_400, 2000), 120);
    private static final Wishes FIXED = new Wishes(new TimeMode.Fixed(-338_568_000, 1_512_153_000, 4250, 500), null);

    @TempDir
    Path folder;

    @Test
    void anOlderReceiverIsOnlyReadUntilItIsToldToApply() throws Exception {
        try (SimulatedUblox receiver = new SimulatedUblox(Model.M8T, 9600)) {
            String device = receiver.device().toString();
            try (Child shown = GnomonProcess.start(folder, "gnss", "setup", device, "--survey-in", "24h")) {
                assertThat(shown.awaitSuccess())
                        .contains("u-blox M8T at 9600 baud", "Add --apply")
                        .containsPattern("Time mode +off +survey-in for 86400 s, to 2 m")
                        .containsPattern("Cable delay +50 ns +-");
            }
            assertThat(receiver.takeCommands()).isEmpty();

            String position = "--position=-33.8568,151.2153,42.5";
            try (Child applied = GnomonProcess.start(
                    folder, "gnss", "setup", device, position, "--accuracy=0.5", "--cable-delay=120ns", "--apply")) {
                assertThat(applied.awaitSuccess()).contains("has saved them");
            }
            apply(receiver, new Wishes(SURVEY.timeMode(), null));
            assertThat(decoded(receiver))
                    .contains(
                            "(GSV) Rates 1 5 1 1 1 0",
                            "(PVT) Rates 0 1 0",
                            "(TIMELS) Rates 0 1 0",
                            "(TP) Rates 0 1 0",
                            "(STATUS) Rates 0 1 0",
                            "(HW) Rates 0 5 0",
                            "(SVIN) Rates 0 5 0",
                            "UBX-CFG-ITFM: config xad62acf3 config2 x31e",
                            "ecefXOrLat -338568000 ecefYOrLon 1512153000 ecefZOrAlt 4250 fixedPosAcc 500",
                            "timeMode (Fixed Mode) flags (lla)",
                            "antCableDelay 120 rfGroupDelay 0 freqPeriod 1000000",
                            "svinMinDur 86400 svinAccLimit 2000 timeMode (Survey In)",
                            "UBX-CFG-CFG: clearMask: 0x0 () saveMask: 0x1f1f");
        }
    }

    @Test
    void aNewerReceiverGetsKeysAndThenNeedsNoChange() throws Exception {
        try (SimulatedUblox receiver = new SimulatedUblox(Model.F9T, 115_200)) {
            UbloxSetup.run(
                    receiver.device(),
                    0,
                    SURVEY,
                    true,
                    found -> assertThat(found.baud()).isEqualTo(115_200));
            UbloxSetup.run(receiver.device(), 115_200, FIXED, true, _ -> {});
            assertThat(decoded(receiver))
                    .contains(
                            "UBX_NAV_PVT_UART1/0x20910007 val 1 ",
                            "UBX_NAV_TIMELS_UART1/0x20910061 val 1 ",
                            "UBX_TIM_TP_UART1/0x2091017e val 1 ",
                            "UBX_NAV_STATUS_UART1/0x2091001b val 1 ",
                            "UBX_MON_RF_UART1/0x2091035a val 5 ",
                            "UBX_TIM_SVIN_UART1/0x20910098 val 5 ",
                            "CFG-ITFM-ENABLE/0x1041000d val 1 ",
                            "SVIN_MIN_DUR/0x40030010 val 86400 ",
                            "SVIN_ACC_LIMIT/0x40030011 val 20000 item CFG-TMODE-MODE/0x20030001 val 1 ",
                            "ANT_CABLEDELAY/0x30050001 val 120 ",
                            "POS_TYPE/0x20030002 val 1 ",
                            "LAT/0x40030009 val -338568000 ",
                            "LON/0x4003000a val 1512153000 ",
                            "HEIGHT/0x4003000b val 4250 ",
                            "FIXED_POS_ACC/0x4003000f val 5000 item CFG-TMODE-MODE/0x20030001 val 2 ",
                            "UBX-CFG-CFG: clearMask: 0x0 () saveMask: 0x1f1f");
            UbloxSetup.run(
                    receiver.device(),
                    115_200,
                    FIXED,
                    false,
                    found -> assertThat(found.rows()).isNotEmpty().allMatch(row -> row.wanted() == null));
        }
    }

    @Test
    void aModelWithoutTimeModeIsLeftAloneIfOneIsAskedFor() {
        try (SimulatedUblox receiver = new SimulatedUblox(Model.M8N, 9600)) {
            assertThatThrownBy(() -> apply(receiver, SURVEY))
                    .isInstanceOf(SetupFailure.class)
                    .hasMessageContaining("no time mode");
            assertThat(receiver.takeCommands()).isEmpty();
        }
    }

    @Test
    void afterARefusalNothingIsSaved() throws Exception {
        try (SimulatedUblox receiver = new SimulatedUblox(Model.M8T, 9600)) {
            receiver.refuse(0x0631);
            assertThatThrownBy(() -> apply(receiver, SURVEY))
                    .hasMessageContaining("refused \"120 ns\" for Cable delay");
            assertThat(decoded(receiver)).contains("UBX-CFG-TP5").doesNotContain("UBX-CFG-CFG");
        }
    }

    private static void apply(SimulatedUblox receiver, Wishes wishes) throws Exception {
        UbloxSetup.run(receiver.device(), 0, wishes, true, _ -> {});
    }

    /** With each run of white space as one space. */
    private String decoded(SimulatedUblox receiver) throws Exception {
        Path sent = Files.write(folder.resolve("sent.ubx"), receiver.takeCommands());
        List<String> command = List.of(
                Prerequisites.program("python3").toString(),
                Prerequisites.peer("usr/bin/ubxtool").toString(),
                "-v2",
                "-w0",
                "-r",
                "-f",
                sent.toString());
        Path modules = Prerequisites.peer("usr/lib/python3/dist-packages/gps").getParent();
        try (Child ubxtool = Child.start(folder, command, Map.of("PYTHONPATH", modules.toString()))) {
            return ubxtool.awaitSuccess().replaceAll("\\s+", " ");
        }
    }
}
