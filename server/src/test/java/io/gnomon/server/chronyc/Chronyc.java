package io.gnomon.server.chronyc;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The real chronyc, pointed at one server by an address or the path of a socket. */
record Chronyc(Path folder, String host) {

    Child start(String arguments) throws IOException {
        List<String> command =
                new ArrayList<>(List.of(Prerequisites.peer("usr/bin/chronyc").toString(), "-h", host));
        command.addAll(List.of(arguments.split(" ", -1)));
        return Child.start(folder, command);
    }

    /** What it prints, whether it succeeds or not. */
    String run(String arguments) throws IOException, InterruptedException {
        try (Child chronyc = start(arguments)) {
            chronyc.awaitExit();
            return chronyc.output();
        }
    }

    int exitStatus(String arguments) throws IOException, InterruptedException {
        try (Child chronyc = start(arguments)) {
            return chronyc.awaitExit();
        }
    }

    /** The fields of each line, in chronyc's form for scripts. */
    List<List<String>> table(String arguments) throws IOException, InterruptedException {
        try (Child chronyc = start("-c " + arguments)) {
            return chronyc.awaitSuccess()
                    .lines()
                    .map(line -> List.of(line.split(",", -1)))
                    .toList();
        }
    }
}
