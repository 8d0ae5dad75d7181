package io.gnomon.server.admin;

import io.gnomon.core.Internal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One line on the control socket. No argument holds a space. */
@Internal
public record ControlRequest(ControlCommand command, List<String> arguments) {

    public static ControlRequest of(ControlCommand command, String... arguments) {
        return new ControlRequest(command, List.of(arguments));
    }

    static Optional<ControlRequest> decode(String line) {
        List<String> words = List.of(line.strip().split(" +", -1));
        return Stream.of(ControlCommand.values())
                .filter(command ->
                        command.name().equalsIgnoreCase(words.getFirst()) && command.arity == words.size() - 1)
                .findAny()
                .map(command -> new ControlRequest(command, words.subList(1, words.size())));
    }

    String encode() {
        return (command.name() + " " + String.join(" ", arguments)).strip() + "\n";
    }
}
