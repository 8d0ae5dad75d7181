package io.gnomon.server.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SourceDirectoriesTest {
    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();

    private List<String> read(String settings) throws IOException {
        String dirs = "source-dirs = [\"%1$s/absent\", \"%1$s\"]\n".formatted(folder);
        DroppedInSources found =
                DroppedInSources.read(Embedded.read(folder, dirs + settings).upstreams());
        warnings.addAll(found.warnings());
        return found.sources().stream()
                .map(spec -> spec.kind() + " " + spec.target())
                .toList();
    }

    @Test
    void readsTheSourcesFilesInNameOrderAndEachServerOnce() throws IOException {
        Files.writeString(
                folder.resolve("eth1.sources"), "server 192.0.2.1 iburst\npool b.test maxsources 2\nserver a.test");
        Files.writeString(
                folder.resolve("eth0.sources"), "# from DHCP\r\nserver 192.0.2.1 iburst\r\npeer c.test key 7\r\n");
        Files.writeString(folder.resolve("eth2.sources.new"), "server 192.0.2.9");
        assertThat(read("sources = { server = a.test }"))
                .containsExactly("SERVER 192.0.2.1:123", "PEER c.test:123", "POOL b.test:123");
        assertThat(warnings).isEmpty();
    }

    @Test
    void whateverIsWrongCostsAWarningThatNamesItsPlace() throws IOException {
        Files.writeString(
                folder.resolve("a.sources"), "allow all\nserver 224.0.1.1\nserver k.test key 9\nserver good.test");
        Files.write(folder.resolve("b.sources"), new byte[] {'s', 0, 0, 'x', 1});
        Files.createSymbolicLink(folder.resolve("c.sources"), Path.of("/dev/null"));
        Files.createSymbolicLink(folder.resolve("d.sources"), folder.resolve("gone"));
        assertThat(read("")).containsExactly("SERVER good.test:123");
        assertThat(warnings).hasSize(6);
        assertThat(String.join("\n", warnings))
                .contains("a.sources:1", "a.sources:2", "a.sources:3", "b.sources", "c.sources", "d.sources");
    }

    @Test
    void theLimitOnSourcesHolds() throws IOException {
        Files.write(
                folder.resolve("many.sources"),
                IntStream.range(0, 70)
                        .mapToObj(host -> "server 192.0.2." + host)
                        .toList());
        assertThat(read("sources = { server = a.test }")).hasSize(63);
        assertThat(warnings).singleElement().asString().contains("many.sources:64", "limit of 64", "all after it");
    }

    @Test
    void badLinesHideNoGoodOneAndTheirWarningsAreCounted() throws IOException {
        Files.writeString(
                folder.resolve("a.sources"),
                "server b.test" + " x".repeat(100_000) + "\n" + "allow\n".repeat(999) + "server good.test");
        assertThat(read("")).containsExactly("SERVER good.test:123");
        assertThat(warnings).hasSize(33);
        assertThat(warnings.getFirst()).contains("a.sources:1", "limit of 70000 words");
        assertThat(warnings.getLast()).contains("968 more warnings");
    }
}
