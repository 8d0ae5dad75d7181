package io.gnomon.server.clock;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.core.discipline.Interval;
import io.gnomon.core.proof.Rate;
import io.gnomon.core.proof.Recollection;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RateFileTest {
    private static final String STORED = """
            gnomon-rate 1
            boot one
            counter-ns 7000000000
            offset-ns 1800000000000000000 1800000000000400000
            rate -3.6E-5 -4.0E-6
            stability 1.5E-5
            """;

    private static final Recollection PROVED = new Recollection(
            new Interval(1_800_000_000_000_000_000L, 1_800_000_000_000_400_000L),
            7_000_000_000L,
            new Rate(-36e-6, -4e-6),
            15e-6);

    @TempDir
    Path folder;

    @Test
    void itIsReadInTheBootThatWroteItAndInNoOther() throws IOException {
        new RateFile(folder, "one").store(PROVED);
        assertThat(Files.readString(folder.resolve("rate"))).isEqualTo(STORED);
        assertThat(new RateFile(folder, "one").load()).isEqualTo(PROVED);
        assertThat(new RateFile(folder, "two").load()).isNull();
        assertThat(new RateFile(folder, null).load()).isNull();
    }

    @Test
    void aDamagedFileIsSetAside() throws IOException {
        Files.writeString(folder.resolve("rate"), STORED.replace("-4.0E-6", "NaN"));
        assertThat(new RateFile(folder, "one").load()).isNull();
        assertThat(folder.resolve("rate.unreadable")).exists();
    }
}
