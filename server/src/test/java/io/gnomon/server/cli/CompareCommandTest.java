package io.gnomon.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.gnomon.testkit.FakeNtpServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompareCommandTest {
    private final List<FakeNtpServer> servers = new ArrayList<>();

    @AfterEach
    void stop() {
        servers.forEach(FakeNtpServer::close);
    }

    @ParameterizedTest
    @CsvSource({
        "90, 0, agrees",
        "90 90 90, 0, agrees agrees agrees",
        "90 -30 90, 1, agrees disagrees agrees",
        "0 30, 1, no_majority no_majority"
    })
    void theMajorityDecidesHoweverWrongTheHostIs(String offsets, int exitStatus, String results) throws IOException {
        for (String seconds : offsets.split(" ", -1)) {
            add().offset(Duration.ofSeconds(Long.parseLong(seconds)));
        }

        Invocation compared = compare("--json");

        assertThat(compared.exitStatus()).isEqualTo(exitStatus);
        List<JsonObject> rows = compared.json().getAsJsonArray("servers").asList().stream()
                .map(JsonElement::getAsJsonObject)
                .toList();
        assertThat(rows).map(row -> row.get("result").getAsString()).containsExactly(results.split(" ", -1));
        assertThat(rows.getFirst().getAsJsonArray("samples")).hasSize(3);
        assertThat(rows.getFirst().get("offset_seconds").getAsDouble())
                .isCloseTo(
                        Double.parseDouble(offsets.split(" ", -1)[0]),
                        within(rows.getFirst().get("bound_seconds").getAsDouble() + 1e-4));
    }

    @Test
    void aWideBoundDoesNotReconcileTwoThatDiffer() throws IOException {
        add().offset(Duration.ofSeconds(-5));
        add().edit(reply -> reply.putInt(8, 10 << 16));
        add().offset(Duration.ofSeconds(5));

        Invocation compared = compare();

        assertThat(compared.exitStatus()).isEqualTo(1);
        assertThat(compared.out()).containsPattern("no majority\n.* agrees\n.*no majority\n");
    }

    @Test
    void failingServersAreExplainedBesideTheGoodOne() throws IOException {
        add().stratum(2).referenceId(0xc0000207);
        add().leap(3);
        add().kiss("RATE");
        add().silent(true);

        Invocation compared = compare("--timeout", "2");

        assertThat(compared.exitStatus()).isEqualTo(1);
        assertThat(compared.out())
                .containsPattern(" 2  192.0.2.7 .* agrees\n")
                .containsPattern("unfit\n  .*not synchronised")
                .containsPattern("RATE .* unfit\n")
                .containsPattern("no reply\n  .*no reply");
    }

    @Test
    void aKissEndsTheSeries() throws IOException {
        add().kiss("RATE");

        JsonElement server = compare("--json").json().getAsJsonArray("servers").get(0);

        assertThat(server.getAsJsonObject().getAsJsonArray("samples")).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"--samples 0, --samples", "--interval 1ms, --interval", "-4 -6, -4", "127.0.0.1:port, port"})
    void aMistakeIsNamedBeforeAnythingIsSent(String arguments, String named) throws IOException {
        FakeNtpServer server = add();

        Invocation refused = Invocation.run(("compare " + server.address() + " " + arguments).split(" ", -1));

        assertThat(refused.exitStatus()).isEqualTo(2);
        assertThat(refused.err().lines().findFirst().orElseThrow()).contains(named);
        assertThat(server.requests()).isEmpty();
    }

    private FakeNtpServer add() throws IOException {
        servers.add(FakeNtpServer.start());
        return servers.getLast();
    }

    private Invocation compare(String... flags) {
        return Invocation.run(Stream.of(
                        Stream.of("compare", "--samples", "3", "--interval", "10ms"),
                        Stream.of(flags),
                        servers.stream().map(FakeNtpServer::address))
                .flatMap(words -> words)
                .toArray(String[]::new));
    }
}
