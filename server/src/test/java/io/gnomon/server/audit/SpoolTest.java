package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpoolTest {
    /** The sizes are for memory alone, one file, one merge and a merge of merges. */
    @ParameterizedTest
    @CsvSource({"0, 1", "4095, 50", "4096, 50", "40000, 1", "40000, 50", "300000, 1000"})
    void agreesWithAStableSortInMemoryEachTimeItIsRead(int size, int distinctKeys) {
        Comparator<Long> byKey = Comparator.comparingLong(item -> item >> 32);
        Random random = new Random(size);
        List<Long> expected = new ArrayList<>();
        Spool<Long> spool = new Spool<>(byKey);
        for (int index = 0; index < size; index++) {
            expected.add((long) random.nextInt(distinctKeys) << 32 | index);
            spool.add(expected.getLast());
        }
        expected.sort(byKey);

        assertThat(new ArrayList<>(spool)).isEqualTo(expected);
        assertThat(new ArrayList<>(spool)).isEqualTo(expected);
    }
}
