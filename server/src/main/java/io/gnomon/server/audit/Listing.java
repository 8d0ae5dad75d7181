package io.gnomon.server.audit;

import java.io.Serializable;
import java.time.Instant;
import java.util.AbstractCollection;
import java.util.Comparator;
import java.util.Iterator;

/** One of the report's lists, of any length. Its entries are in the order of an instant, and then as they were added. */
final class Listing<T extends Serializable> extends AbstractCollection<T> {
    private final Spool<Entry<T>> entries = new Spool<>(Comparator.comparing(Entry::place));

    private record Entry<T extends Serializable>(Instant place, T item) implements Serializable {}

    void addAt(Instant place, T item) {
        entries.add(new Entry<>(place, item));
    }

    @Override
    public Iterator<T> iterator() {
        return entries.stream().map(Entry::item).iterator();
    }

    @Override
    public int size() {
        return entries.size();
    }
}
