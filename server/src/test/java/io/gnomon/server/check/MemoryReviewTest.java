package io.gnomon.server.check;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.Prerequisites;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class MemoryReviewTest {
    @Test
    void warnsBelowTheFigureInTheManual() {
        assertThat(Prerequisites.projectRoot().resolve("docs/install.md"))
                .content()
                .contains("at least 176 MiB");
        List<String> warnings = new ArrayList<>();
        MemoryReview.review(176L << 20, warnings::add);
        assertThat(warnings).isEmpty();
        MemoryReview.review(96L << 20, warnings::add);
        assertThat(warnings).singleElement().asString().contains("limited to 96 MiB", "needs 176 MiB");
    }
}
