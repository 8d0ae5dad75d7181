package io.gnomon.server.directive;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.source.SourceOptions;
import io.gnomon.server.settings.SourceEntry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SourcesFileTest {
    private final List<String> warnings = new ArrayList<>();

    @Test
    void linesBecomeEntries() {
        List<SourceEntry> entries = parse("""
                # From DHCP
                server 192.0.2.1 iburst port 1123 minpoll 4 offset -1e-5 prefer
                POOL pool.example.org maxsources 2 ipv6
                server 2001:db8::1 nts
                """);
        assertThat(entries)
                .extracting(entry -> entry.target().text())
                .containsExactly("192.0.2.1:1123", "pool.example.org", "[2001:db8::1]");
        assertThat(entries.getFirst().options(6, 10)).isEqualTo(new SourceOptions(4, 10, true, false, false, -10_000));
        assertThat(entries.get(1).value().get("count").integer(1, 16)).isEqualTo(2);
        assertThat(entries.get(1).value().get("family").text()).isEqualTo("ipv6");
        assertThat(warnings).isEmpty();
    }

    @Test
    void aBadLineCostsOnlyAWarning() {
        List<SourceEntry> entries = parse("allow all\nserver\nserver a minpoll\nserver b trust\n");
        assertThat(entries).hasSize(1);
        assertThat(warnings)
                .extracting(warning -> warning.substring(0, warning.indexOf(": ")))
                .containsExactly("a.sources:1", "a.sources:2", "a.sources:3", "a.sources:4");
        assertThat(entries.getFirst().target().error("is wrong")).hasMessage("a.sources:4: server: is wrong");
    }

    private List<SourceEntry> parse(String text) {
        return Line.parseAll(Path.of("a.sources"), text)
                .flatMap(line -> SourcesFile.entryOf(line, warnings::add).stream())
                .toList();
    }
}
