package io.gnomon.server.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.text.ParseException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StateFileTest {
    @TempDir
    Path folder;

    @Test
    void storesForItsOwnerAloneAndLeavesNoDraft() throws IOException {
        Path path = folder.resolve("new/state");
        StateFile file = new StateFile(path, "nothing");
        assertThat(file.load(text -> text)).isEmpty();
        file.store("one");
        file.store("two");
        assertThat(file.load(text -> text)).contains("two");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                .isEqualTo("rw-------");
        assertThat(path.getParent().toFile().list()).containsExactly("state");
    }

    @Test
    void keepsAFileThatItCannotUnderstand() throws IOException {
        Path path = Files.writeString(folder.resolve("state"), "version 9");
        StateFile file = new StateFile(path, "nothing");
        assertThat(file.<String>load(_ -> {
                    throw new ParseException("unknown version", 0);
                }))
                .isEmpty();
        file.store("version 1");
        assertThat(folder.resolve("state.unreadable")).hasContent("version 9");
    }

    @Test
    void recoversOnceTheFolderCanBeMade() throws IOException {
        Path obstacle = Files.writeString(folder.resolve("state-dir"), "");
        StateFile file = new StateFile(obstacle.resolve("state"), "nothing");
        assertThatThrownBy(file::checkFolder).hasMessageContaining("it is not a folder");
        assertThatThrownBy(() -> file.store("one")).hasMessageContaining("it is not a folder");
        Files.delete(obstacle);
        file.checkFolder();
        assertThat(obstacle).isEmptyDirectory();
        file.store("one");
        assertThat(obstacle.resolve("state")).hasContent("one");
    }

    @Test
    void sweepsItsOwnDraftsAndNothingElse() throws IOException {
        for (String name : List.of(".state123.new", ".state4.new", ".state.new", "state1.new", ".other1.new")) {
            Files.createFile(folder.resolve(name));
        }
        assertThat(new StateFile(folder.resolve("state"), "nothing").load(text -> text))
                .isEmpty();
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder(".state.new", "state1.new", ".other1.new");
    }

    @Test
    void writesAgainOnlyWhatHasGone() throws IOException {
        Path path = folder.resolve("state");
        StateFile file = new StateFile(path, "nothing");
        file.store("mine");
        Files.writeString(path, "a successor's");
        file.store("mine");
        assertThat(path).hasContent("a successor's");

        Files.delete(path);
        Files.createDirectories(path.resolve("precious"));
        file.store("mine");
        assertThat(path).hasContent("mine");
        assertThat(folder.resolve("state.unreadable/precious")).isDirectory();
    }
}
