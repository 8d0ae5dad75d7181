package io.gnomon.server.cli;

import static io.gnomon.server.cli.Invocation.run;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HelpTest {

    @ParameterizedTest
    @CsvSource({
        "help, 0, Commands:",
        "help wait, 0, --timeout",
        "help gnss probe, 0, gnomon gnss probe",
        "help tracking, 0, gnomon status",
        "help nonsense, 2, no command \"nonsense\"",
        "-n tracking, 2, gnomon status",
        "makestep 1 3, 2, gnomon step",
        "refresh, 2, gnomon retry",
        "waitsync, 2, gnomon wait",
        "ntpdata 192.0.2.1, 2, gnomon sources NAME",
        "add server 192.0.2.1, 2, gnomon reload",
        "-p, 2, gnomon sources",
        "staus, 2, gnomon status",
        "wait --bound soon, 2, a duration",
        "report . --from 01/02/2026, 2, 2026-12-31"
    })
    void leadsToTheRightCommand(String arguments, int exitStatus, String advice) {
        Invocation result = run(arguments.split(" ", -1));

        assertThat(result.exitStatus()).isEqualTo(exitStatus);
        assertThat(exitStatus == 0 ? result.out() : result.err()).contains(advice);
    }
}
