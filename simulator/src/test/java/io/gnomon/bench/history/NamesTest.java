package io.gnomon.bench.history;

import static io.gnomon.bench.history.Script.HOUR;
import static io.gnomon.bench.history.Script.INTERNET;
import static io.gnomon.bench.history.Script.USUAL;
import static io.gnomon.bench.history.Script.listed;
import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.bench.history.NtpServer.Service;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.sync.Policy;
import io.gnomon.core.upstream.SourceSpec;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Names with several addresses. The seed decides in which order the resolver gives them. */
class NamesTest {
    private static final Lie FIVE_SECONDS = Lie.constant(5);

    /** Eight polls of 64 s to see that a tie lasts, and a burst from the next address. */
    private static final int TIE_SECONDS = 600;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void aTieWithOneAddressOfANameTriesTheOther(long seed) {
        Script script = new Script(seed);
        NtpServer wrong = script.server(INTERNET);
        NtpServer good = script.server(INTERNET);
        NtpServer other = script.server(INTERNET);
        wrong.tell(FIVE_SECONDS);
        script.name("two.test", wrong);
        Node node = script.machine();
        script.start(node, Policy.DEFAULT, SourceSpec.server("two.test", USUAL), listed(other));
        script.run(1);
        script.name("two.test", wrong, good);
        script.run(2 * HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(TIE_SECONDS);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void aTieInAPoolTriesOtherMembers(long seed) {
        Script script = new Script(seed);
        NtpServer[] pool =
                Stream.generate(() -> script.server(INTERNET)).limit(8).toArray(NtpServer[]::new);
        pool[0].tell(FIVE_SECONDS);
        pool[1].tell(FIVE_SECONDS);
        script.name("pool.test", pool[0], pool[1], pool[2], pool[3]);
        Node node = script.machine();
        script.start(node, Policy.DEFAULT, SourceSpec.pool("pool.test", 4, USUAL));
        script.run(1);
        script.name("pool.test", pool);
        script.run(2 * HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(TIE_SECONDS);
    }

    @Test
    void aPoolMemberThatWasFollowedAloneIsReplacedOnceATieHasEndedHoldover() {
        Script script = new Script(1);
        NtpServer wrong = script.server(INTERNET);
        NtpServer good = script.server(INTERNET);
        NtpServer late = script.server(INTERNET);
        wrong.tell(Lie.constant(500));
        late.set(Service.SILENT);
        script.name("pool.test", wrong);
        Node node = script.machine();
        script.start(node, Policy.DEFAULT, SourceSpec.pool("pool.test", 1, USUAL), listed(late));
        script.run(20);
        script.name("pool.test", wrong, good);
        late.set(Service.ANSWERS);
        script.run(2 * HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(HOUR);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void twoPoolsThatShareAnAddressFindAllThreeServers(long seed) {
        Script script = new Script(seed);
        NtpServer shared = script.server(INTERNET);
        NtpServer spare = script.server(INTERNET);
        script.name("usual.test", shared, script.server(INTERNET));
        script.name("required.test", shared);
        SourceOptions required = new SourceOptions(USUAL.minPoll(), USUAL.maxPoll(), false, false, true, 0);
        Node node = script.machine();
        script.start(
                node,
                Policy.DEFAULT.withMinSources(3),
                SourceSpec.pool("usual.test", 4, USUAL),
                SourceSpec.pool("required.test", 1, required));
        script.run(1);
        // The third server can be had only if the required pool leaves the shared one to the other.
        script.name("required.test", shared, spare);
        script.run(2 * HOUR);
        assertThat(script.figures(node).secondsUntilRight()).isLessThan(2 * TIE_SECONDS);
    }
}
