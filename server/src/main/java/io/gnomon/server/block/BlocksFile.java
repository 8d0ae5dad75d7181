package io.gnomon.server.block;

import io.gnomon.core.serve.Network;
import io.gnomon.server.files.StateFile;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Keeps the blocks across a restart: a line for each network, with the time at which its block ends. */
final class BlocksFile {
    private static final String HEADING = "gnomon-blocks 1";

    private final StateFile file;

    BlocksFile(Path stateFolder) {
        file = new StateFile(stateFolder.resolve("blocks"), "a restart would not find the blocks as they are");
    }

    Map<Network, Instant> load() {
        return file.load(BlocksFile::decode).orElse(Map.of());
    }

    void store(Map<Network, Instant> blocks) {
        StringBuilder text = new StringBuilder(HEADING + "\n");
        blocks.forEach((network, until) -> text.append(network + " " + until + "\n"));
        file.store(text.toString());
    }

    private static Map<Network, Instant> decode(String text) throws ParseException {
        List<String> lines = text.lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .limit(Blocks.MOST + 2)
                .toList();
        if (lines.isEmpty() || !lines.getFirst().equals(HEADING) || lines.size() > Blocks.MOST + 1) {
            throw new ParseException("it is damaged or not in the format \"" + HEADING + "\"", 0);
        }
        Map<Network, Instant> blocks = new LinkedHashMap<>();
        for (String line : lines.subList(1, lines.size())) {
            String[] words = line.split("\\s+", 2);
            try {
                blocks.put(Network.parse(words[0]), Instant.parse(words[words.length - 1]));
            } catch (IllegalArgumentException | DateTimeParseException e) {
                throw new ParseException("a line is not a network and a time", 0);
            }
        }
        return blocks;
    }
}
