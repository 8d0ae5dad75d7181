package io.gnomon.server.block;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.core.serve.Network;
import io.gnomon.server.parts.Parts;
import io.gnomon.testkit.TriesLimit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BlocksTest {
    private static final Network SLASH_22 = Network.parse("198.51.100.0/22");
    private static final Network SLASH_48 = Network.parse("2001:db8:7::/48");
    private static final Duration HOUR = Duration.ofHours(1);
    private static final Duration DAY = Duration.ofDays(1);

    @TempDir
    Path folder;

    private final Parts parts = new Parts();
    private final List<Blocks.Change> changes = new ArrayList<>();
    private Instant now = Instant.parse("2027-03-01T12:00:00Z");
    private Blocks blocks;

    private void restart() {
        stop();
        blocks = new Blocks(folder, () -> now, parts, changes::addAll);
        blocks.restore();
    }

    @AfterEach
    void stop() {
        if (blocks != null) {
            blocks.close();
            parts.awaitClosed(Duration.ofSeconds(30));
        }
    }

    @Test
    void blocksOutliveARestartAndExpireEachAtItsTime() {
        restart();
        assertThat(folder).isEmptyDirectory();
        blocks.add(SLASH_22, HOUR);
        blocks.add(SLASH_48, DAY);
        restart();
        assertThat(folder.resolve("blocks"))
                .hasContent(
                        "gnomon-blocks 1\n198.51.100.0/22 2027-03-01T13:00:00Z\n2001:db8:7::/48 2027-03-02T12:00:00Z\n");
        assertThat(blocks.review(DAY)).isEqualTo(HOUR);
        now = now.plus(HOUR);
        assertThat(blocks.review(DAY)).isEqualTo(DAY.minus(HOUR));
        assertThat(changes.getLast()).isEqualTo(new Blocks.Change(SLASH_22, null, true));
        assertThat(blocks.inForce()).containsOnlyKeys(SLASH_48);
        now = now.plus(DAY);
        restart();
        assertThat(blocks.inForce()).isEmpty();
    }

    @Test
    void anUnblockIsStoredAndOneThatMatchesNothingSaysWhy() {
        restart();
        blocks.add(SLASH_22, HOUR);
        assertThatThrownBy(() -> blocks.remove(Network.parse("198.51.101.7")))
                .hasMessageContaining("part of the block of 198.51.100.0/22");
        assertThatThrownBy(() -> blocks.remove(SLASH_48)).hasMessageContaining("is not blocked");
        blocks.remove(SLASH_22);
        restart();
        assertThat(blocks.inForce()).isEmpty();
    }

    @Test
    void aFileThatAnEditorHasSavedIsReadAndOneOfALaterFormatIsKept() throws IOException {
        Files.writeString(
                folder.resolve("blocks"), "\ufeffgnomon-blocks 1\r\n\r\n198.51.100.0/22\t2027-03-01T13:00:00Z \r\n");
        restart();
        assertThat(blocks.inForce()).isEqualTo(Map.of(SLASH_22, now.plus(HOUR)));
        stop();
        Files.writeString(folder.resolve("blocks"), "gnomon-blocks 2\n");
        restart();
        assertThat(folder.resolve("blocks.unreadable")).hasContent("gnomon-blocks 2\n");
    }

    @Test
    void aBlockThatCannotBeStoredHoldsAndSaysSo() throws IOException {
        blocks = new Blocks(Files.createFile(folder.resolve("file")), () -> now, parts, changes::addAll);
        blocks.restore();
        blocks.add(SLASH_22, HOUR);
        assertThat(blocks.inForce()).containsOnlyKeys(SLASH_22);
        assertThat(blocks.whyNotStored()).isPresent();
    }

    @Test
    @TriesLimit("Blocks")
    void theLimitOfBlocksHoldsForCommandsAndForTheFile() throws IOException {
        storeBlocks(Blocks.MOST);
        restart();
        assertThat(blocks.inForce()).hasSize(Blocks.MOST);
        assertThatThrownBy(() -> blocks.add(SLASH_22, HOUR)).hasMessageContaining("4096 blocks already");
        stop();
        storeBlocks(10 * Blocks.MOST);
        restart();
        assertThat(blocks.inForce()).isEmpty();
        assertThat(folder.resolve("blocks.unreadable")).exists();
    }

    private void storeBlocks(int count) throws IOException {
        Files.writeString(
                folder.resolve("blocks"),
                IntStream.range(0, count)
                        .mapToObj(index -> "2001:db8:%x::/48 2028-01-01T00:00:00Z\n".formatted(index))
                        .collect(Collectors.joining("", "gnomon-blocks 1\n", "")));
    }
}
