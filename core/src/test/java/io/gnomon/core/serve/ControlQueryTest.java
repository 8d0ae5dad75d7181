package io.gnomon.core.serve;

import static io.gnomon.core.serve.Desk.UNLIMITED;
import static io.gnomon.core.serve.Desk.request;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.status.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ControlQueryTest {
    private static final int MODE_6 = 0x16;

    private final Desk desk = new Desk();

    @ParameterizedTest
    @CsvSource({
        "0x16,12,NTPQ",
        "0x16,576,NTPQ",
        "0x16,11,CONTROL_QUERY",
        "0x16,577,CONTROL_QUERY",
        "0x17,48,CONTROL_QUERY"
    })
    void onlyModeSixOfAProperLengthIsHandedOn(int flags, int length, Outcome outcome) {
        desk.service.setControlGate((_, _, _) -> true);
        assertThat(desk.ask(request(flags, length))).isEqualTo(outcome);
        assertThat(desk.replyLength).isZero();
    }

    @Test
    void notByDefaultNorToAGroupNorWhereAuthenticationIsRequired() {
        assertThat(desk.ask(request(MODE_6, 12))).isEqualTo(Outcome.CONTROL_QUERY);
        desk.service.setControlGate((_, _, _) -> true);
        desk.toGroup = true;
        assertThat(desk.ask(request(MODE_6, 12))).isEqualTo(Outcome.CONTROL_QUERY);
        Desk strict = new Desk(UNLIMITED, new ListenerRules(false, true, false));
        strict.service.setControlGate((_, _, _) -> true);
        assertThat(strict.ask(request(MODE_6, 12))).isEqualTo(Outcome.CONTROL_QUERY);
    }
}
