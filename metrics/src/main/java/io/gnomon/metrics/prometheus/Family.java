package io.gnomon.metrics.prometheus;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;

/**
 * A metric and how its series are read. A name that ends in {@code _total} is a counter, and any other a gauge.
 *
 * @param reader gives every series that exists; one that it stops giving is withdrawn
 */
record Family(String name, List<String> labels, String help, BiConsumer<Scrape, Rows> reader) {
    /** Takes a family's series. */
    interface Rows {
        void add(double value, String... labelValues);
    }

    static Family single(String name, String help, ToDoubleFunction<Scrape> value) {
        return new Family(name, List.of(), help, (scrape, rows) -> rows.add(value.applyAsDouble(scrape)));
    }

    /** A metric that is left out while its value is NaN, for a feature that the server may not be using. */
    static Family optional(String name, String help, ToDoubleFunction<Scrape> value) {
        return new Family(name, List.of(), help, (scrape, rows) -> {
            double figure = value.applyAsDouble(scrape);
            if (!Double.isNaN(figure)) {
                rows.add(figure);
            }
        });
    }

    static Family labelled(String name, String label, String help, BiConsumer<Scrape, Rows> reader) {
        return new Family(name, List.of(label), help, reader);
    }

    static double flag(boolean isSet) {
        return isSet ? 1 : 0;
    }

    boolean isCounter() {
        return name.endsWith("_total");
    }
}
