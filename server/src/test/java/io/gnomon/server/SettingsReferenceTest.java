package io.gnomon.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Holds docs/settings.md to reference.conf. */
class SettingsReferenceTest {
    private static final Pattern ROW = Pattern.compile("^\\| `([a-z0-9.-]+)` \\| `(.*?)` \\|", Pattern.MULTILINE);

    @Test
    void everySettingIsListedWithItsDefault() throws IOException {
        String page = Files.readString(Prerequisites.projectRoot().resolve("docs/settings.md"));
        String rows = ROW.matcher(page.substring(page.indexOf("## All settings"), page.indexOf("## Entries")))
                .results()
                .map(row -> row.group(1) + " = " + row.group(2))
                .collect(Collectors.joining("\n"));
        assertThat(ConfigFactory.parseString(rows).root().unwrapped())
                .isEqualTo(ConfigFactory.parseResources("reference.conf").root().unwrapped());
    }
}
