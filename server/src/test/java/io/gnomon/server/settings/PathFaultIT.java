package io.gnomon.server.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.gnomon.server.GnomonProcess;
import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A tree like certbot's, in which live/ holds links into archive/. */
class PathFaultIT {
    @TempDir
    Path temporary;

    private Path folder;
    private Path link;
    private Path target;

    @BeforeEach
    void plant() throws IOException {
        folder = temporary.toRealPath();
        target = folder.resolve("archive/ntp/fullchain1.pem");
        link = Files.createSymbolicLink(
                Files.createDirectories(folder.resolve("live/ntp")).resolve("fullchain.pem"),
                Path.of("../../archive/ntp/fullchain1.pem"));
    }

    @Test
    void aDanglingLinkIsNamedWithItsTarget() throws IOException {
        assertThatThrownBy(() -> TextFile.read(link))
                .hasMessageContaining("the link " + link + " leads to " + target + ", ");

        Path toFolder = Files.createSymbolicLink(folder.resolve("current"), Path.of("gone"));
        assertThatThrownBy(() -> TextFile.read(toFolder.resolve("key.pem")))
                .hasMessageContaining("the link " + toFolder + " leads to " + folder.resolve("gone"));
    }

    @Test
    void aSoundLinkIsNotBlamedForAMissingFile() throws IOException {
        Path toFolder = Files.createSymbolicLink(folder.resolve("current"), Path.of("live"));
        assertThatThrownBy(() -> TextFile.read(toFolder.resolve("key.pem")))
                .hasMessageEndingWith("key.pem: no such file. Check the path.");
    }

    @Test
    void aCircleAndAFileInAFoldersPlaceAreNamed() throws IOException {
        Path circle = Files.createSymbolicLink(folder.resolve("circle"), Path.of("circle"));
        assertThatThrownBy(() -> TextFile.read(circle)).hasMessageContaining("in a circle");

        Path file = Files.createFile(folder.resolve("archive"));
        assertThatThrownBy(() -> TextFile.read(link)).hasMessageContaining(file + " is not a folder");
    }

    @Test
    void aClosedFolderBehindTheLinkIsNamed() throws Exception {
        Prerequisites.isolation();
        Files.createDirectories(target.getParent());
        Files.createFile(target);
        Files.setPosixFilePermissions(folder.resolve("archive"), Set.of());
        Path settings = Files.writeString(
                folder.resolve("gnomon.conf"),
                "nts { certificate = \"%1$s\", private-key = \"%1$s\" }".formatted(link));
        List<String> command = new ArrayList<>(List.of("setpriv", "--bounding-set", "-dac_override,-dac_read_search"));
        command.addAll(GnomonProcess.command(List.of(), "check", settings.toString()));

        try (Child check = Child.start(folder, command)) {
            assertThat(check.awaitExit()).isEqualTo(1);
            assertThat(check.output()).contains("permission denied on the folder " + folder.resolve("archive") + ",");
        }
    }
}
