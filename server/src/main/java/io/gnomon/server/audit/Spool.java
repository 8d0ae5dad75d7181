package io.gnomon.server.audit;

import java.io.Serializable;
import java.util.AbstractCollection;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sorted collection of any size in bounded memory: an external merge sort. Equal items keep the order in which they were
 * added. Nothing touches the disk while the items are few. Add them all before reading any.
 */
final class Spool<T extends Serializable> extends AbstractCollection<T> {
    private static final int IN_MEMORY = 4096;

    /** This many files of one generation are merged into one of the next, so few are ever open. */
    private static final int MERGED_AT_ONCE = 8;

    private final Comparator<? super T> order;
    private final List<T> newest = new ArrayList<>();

    /** Oldest first. */
    private final List<Part<T>> parts = new ArrayList<>();

    private @Nullable T lastSpilled;
    private int size;

    private record Part<T extends Serializable>(ScratchFile<T> file, int generation) {}

    Spool(Comparator<? super T> order) {
        this.order = order;
    }

    @Override
    public boolean add(T item) {
        newest.add(item);
        size++;
        if (newest.size() == IN_MEMORY) {
            spill();
        }
        return true;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public void clear() {
        parts.forEach(part -> part.file().close());
        parts.clear();
        newest.clear();
        lastSpilled = null;
        size = 0;
    }

    @Override
    public Iterator<T> iterator() {
        newest.sort(order);
        return merge(Stream.concat(iterators(parts).stream(), Stream.of(newest.iterator()))
                .toList());
    }

    private void spill() {
        newest.sort(order);
        // Items mostly come in order, and then one file takes them all.
        if (lastSpilled == null || order.compare(lastSpilled, newest.getFirst()) > 0) {
            compact();
            parts.add(new Part<>(new ScratchFile<>(), 0));
        }
        parts.getLast().file().append(newest.iterator());
        lastSpilled = newest.getLast();
        newest.clear();
    }

    private void compact() {
        while (parts.size() >= MERGED_AT_ONCE) {
            List<Part<T>> tail = parts.subList(parts.size() - MERGED_AT_ONCE, parts.size());
            int generation = tail.getLast().generation();
            if (tail.getFirst().generation() != generation) {
                return;
            }
            ScratchFile<T> merged = new ScratchFile<>();
            merged.append(merge(iterators(tail)));
            tail.forEach(part -> part.file().close());
            tail.clear();
            parts.add(new Part<>(merged, generation + 1));
        }
    }

    private List<Iterator<T>> iterators(List<Part<T>> some) {
        return some.stream().map(part -> part.file().iterator()).toList();
    }

    private Iterator<T> merge(List<Iterator<T>> sorted) {
        List<Iterator<T>> open =
                new ArrayList<>(sorted.stream().filter(Iterator::hasNext).toList());
        List<T> heads = new ArrayList<>(open.stream().map(Iterator::next).toList());
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return !heads.isEmpty();
            }

            @Override
            public T next() {
                if (heads.isEmpty()) {
                    throw new NoSuchElementException();
                }
                int least = 0;
                for (int index = 1; index < heads.size(); index++) {
                    least = order.compare(heads.get(index), heads.get(least)) < 0 ? index : least;
                }
                if (open.get(least).hasNext()) {
                    return heads.set(least, open.get(least).next());
                }
                open.remove(least);
                return heads.remove(least);
            }
        };
    }
}
