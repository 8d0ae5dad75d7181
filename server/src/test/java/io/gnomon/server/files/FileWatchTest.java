package io.gnomon.server.files;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.server.parts.Parts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileWatchTest {
    @TempDir
    Path folder;

    private int reports;

    private FileWatch watch(Path... paths) {
        FileWatch watch = new FileWatch(new Parts(), "setting", "The file", List.of(paths), () -> reports++);
        assertThat(reportsOf(watch)).as("the report at the start").isEqualTo(1);
        return watch;
    }

    private int reportsOf(FileWatch watch) {
        reports = 0;
        for (int i = 0; i < 4; i++) {
            watch.poll();
        }
        return reports;
    }

    @Test
    void reportsEachChangeOnceAndNothingElse() throws IOException {
        Path file = Files.writeString(folder.resolve("keys"), "1");
        FileWatch watch = watch(file);
        Files.writeString(folder.resolve("other"), "1");
        assertThat(reportsOf(watch)).isZero();
        Files.writeString(file, "12");
        assertThat(reportsOf(watch)).isEqualTo(1);
        Files.delete(file);
        assertThat(reportsOf(watch)).isEqualTo(1);
        watch.close();
        Files.writeString(file, "123");
        assertThat(reportsOf(watch)).isZero();
    }

    @Test
    void seesALinkSwappedAsKubernetesDoes() throws IOException {
        for (String version : List.of("..1", "..2")) {
            Files.writeString(Files.createDirectory(folder.resolve(version)).resolve("tls.crt"), version);
        }
        Path data = Files.createSymbolicLink(folder.resolve("..data"), Path.of("..1"));
        FileWatch watch = watch(Files.createSymbolicLink(folder.resolve("tls.crt"), Path.of("..data/tls.crt")));
        Path next = Files.createSymbolicLink(folder.resolve("..next"), Path.of("..2"));
        Files.move(next, data, StandardCopyOption.ATOMIC_MOVE);
        assertThat(reportsOf(watch)).isEqualTo(1);
    }

    @Test
    void seesAFolderThatAppearsLaterAndTheFilesInIt() throws IOException {
        Path sources = folder.resolve("run/sources.d");
        FileWatch watch = watch(sources);
        Path file = Files.writeString(Files.createDirectories(sources).resolve("eth0.sources"), "a");
        assertThat(reportsOf(watch)).isEqualTo(1);
        Files.writeString(file, "ab");
        assertThat(reportsOf(watch)).isEqualTo(1);
        Files.delete(file);
        assertThat(reportsOf(watch)).isEqualTo(1);
    }

    @Test
    void waitsUntilBothOfAPairAreReplacedButNotForEver() throws IOException {
        Path certificate = folder.resolve("certificate");
        Path key = folder.resolve("key");
        FileWatch watch = watch(certificate, key);
        reports = 0;
        Files.writeString(certificate, "new");
        watch.poll();
        Files.writeString(key, "new");
        watch.poll();
        assertThat(reports).isZero();
        assertThat(reportsOf(watch)).isEqualTo(1);

        reports = 0;
        for (int length = 10; length < 25; length++) {
            Files.writeString(key, "x".repeat(length));
            watch.poll();
        }
        assertThat(reports).isEqualTo(1);
    }

    @Test
    void looksSoonAfterAChangeAndSeldomWhileNothingChanges() throws IOException {
        FileWatch watch = watch(folder);
        List<Duration> pauses = Stream.generate(watch::nextPause).limit(25).toList();
        assertThat(pauses).isSorted().startsWith(Duration.ofMillis(250)).endsWith(Duration.ofSeconds(5));
        Files.writeString(folder.resolve("dhcp.sources"), "");
        assertThat(reportsOf(watch)).isEqualTo(1);
        assertThat(watch.nextPause()).isEqualTo(Duration.ofMillis(250));
    }

    @Test
    void aLargeFolderIsLookedAtLessOften() throws IOException {
        for (int entry = 1; entry < 1000; entry++) {
            Files.createFile(folder.resolve(entry + ".sources"));
        }
        assertThat(watch(folder).nextPause()).isEqualTo(Duration.ofSeconds(10));
    }

    @Test
    void goesOnLookingWithoutBeingWoken() throws IOException, InterruptedException {
        Semaphore reported = new Semaphore(0);
        try (var _ = FileWatch.start(List.of(folder.resolve("keys")), reported::release)) {
            assertThat(reported.tryAcquire(60, TimeUnit.SECONDS)).isTrue();
            Files.writeString(folder.resolve("keys"), "1");
            assertThat(reported.tryAcquire(60, TimeUnit.SECONDS)).isTrue();
        }
    }

    @Test
    void aFailingCallbackDoesNotEndOtherWatches() throws InterruptedException {
        Semaphore reported = new Semaphore(0);
        try (var _ = FileWatch.start(List.of(folder), () -> {
                    throw new IllegalStateException("expected by the test");
                });
                var _ = FileWatch.start(List.of(folder.resolve("absent")), reported::release)) {
            assertThat(reported.tryAcquire(60, TimeUnit.SECONDS)).isTrue();
        }
    }
}
