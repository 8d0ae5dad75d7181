package io.gnomon.server.text;

import io.gnomon.core.Internal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Aligns columns for a terminal. A server or a device may have written a cell, so none can steer the terminal. */
@Internal
public final class Table {
    private final String alignments;
    private final int[] widths;
    private final List<Line> lines = new ArrayList<>();

    private record Line(List<String> cells, boolean isAligned) {}

    /** @param alignments for each column, {@code <} for left or {@code >} for right */
    public Table(String alignments) {
        this.alignments = alignments;
        this.widths = new int[alignments.length()];
    }

    public static String printable(String text) {
        return Printable.line(text);
    }

    public Table row(String... cells) {
        List<String> printed = Stream.of(cells).map(Table::printable).toList();
        for (int column = 0; column < printed.size(); column++) {
            widths[column] = Math.max(widths[column], printed.get(column).length());
        }
        lines.add(new Line(printed, true));
        return this;
    }

    /** A line that runs across the columns. */
    public Table note(String text) {
        lines.add(new Line(List.of(printable(text)), false));
        return this;
    }

    @Override
    public String toString() {
        return lines.stream()
                .map(line ->
                        line.isAligned() ? aligned(line.cells()) : line.cells().getFirst())
                .collect(Collectors.joining("\n", "", "\n"));
    }

    private String aligned(List<String> cells) {
        StringBuilder text = new StringBuilder();
        for (int column = 0; column < cells.size(); column++) {
            String cell = cells.get(column);
            String padding = " ".repeat(widths[column] - cell.length());
            text.append(alignments.charAt(column) == '>' ? padding + cell : cell + padding)
                    .append("  ");
        }
        return text.toString().stripTrailing();
    }
}
