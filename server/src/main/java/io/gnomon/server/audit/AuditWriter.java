package io.gnomon.server.audit;

import io.gnomon.server.parts.Part;
import io.gnomon.server.parts.Parts;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/** Takes rows from the control thread to one folder, so that a slow or hung disk holds up nothing else. */
final class AuditWriter {
    private final AuditFolder folder;
    private final BlockingQueue<Consumer<AuditFolder>> tasks = new LinkedBlockingQueue<>(DailyFiles.MAX_UNWRITTEN_ROWS);
    private final Part part;

    AuditWriter(AuditFolder folder, Parts parts) {
        this.folder = folder;
        part = parts.add("audit.dir", "The audit log", this::write);
    }

    /** Never waits. The oldest row makes way, and the report shows the gap. */
    void submit(Consumer<AuditFolder> task) {
        while (!tasks.offer(task)) {
            tasks.poll();
        }
        part.wake();
    }

    /** What has been submitted is still written. */
    void finish() {
        part.close(this::write);
    }

    private void write() {
        List<Consumer<AuditFolder>> batch = new ArrayList<>();
        tasks.drainTo(batch);
        batch.forEach(task -> task.accept(folder));
        folder.flush();
    }
}
