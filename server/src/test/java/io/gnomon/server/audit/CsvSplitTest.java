package io.gnomon.server.audit;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CsvSplitTest {
    @Test
    void emptyCellsKeepTheirPlaces() {
        assertThat(Csv.split(",a,, ,\"\",", ',')).containsExactly("", "a", "", "", "", "");
        assertThat(Csv.split("\ta\t\t \tb \t", '\t')).containsExactly("", "a", "", "", "b", "");
    }

    @Test
    void quotesHoldSeparatorsAndQuotesWhateverSpaceIsAroundThem() {
        assertThat(Csv.split("a; \"b;c\" ;\u00a0\" say \"\"d\"\" \";e", ';'))
                .containsExactly("a", "b;c", "say \"d\"", "e");
    }

    @Test
    void anOpenQuoteEndsWithItsLine() {
        assertThat(Csv.split("a,\"b,c", ',')).containsExactly("a", "b,c");
    }
}
