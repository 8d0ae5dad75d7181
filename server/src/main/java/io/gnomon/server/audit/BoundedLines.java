package io.gnomon.server.audit;

import java.io.IOException;
import java.io.Reader;

/**
 * Cuts each line off at a length that no row reaches, so that a file without line ends cannot fill the heap. It also drops
 * the zeros that a power cut leaves in place of data, and the byte-order marks of files that were joined.
 */
final class BoundedLines extends Reader {
    /** A spreadsheet may pad a row with a separator for each of its 16,384 columns. */
    private static final int MAX_LINE_LENGTH = 65_536;

    private final Reader in;
    private int lineLength;

    BoundedLines(Reader in) {
        this.in = in;
    }

    @Override
    public int read(char[] buffer, int start, int length) throws IOException {
        int kept = 0;
        while (kept == 0 && length > 0) {
            int read = in.read(buffer, start, length);
            if (read < 0) {
                return read;
            }
            for (int index = start; index < start + read; index++) {
                char next = buffer[index];
                if (next == '\n' || next == '\r') {
                    lineLength = 0;
                }
                if (next != '\0' && next != '\uFEFF' && lineLength < MAX_LINE_LENGTH) {
                    buffer[start + kept++] = next;
                    lineLength++;
                }
            }
        }
        return kept;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
