package io.gnomon.server.check;

import io.gnomon.core.Internal;
import io.gnomon.server.Settings;
import io.gnomon.server.parts.Parts;
import io.gnomon.server.settings.SettingsLayers;
import io.gnomon.server.settings.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Settings that are valid, together with the files that they name.
 *
 * @param warnings for what is legal but cannot work, or is silently overridden
 */
@Internal
public record CheckedSettings(Value root, Settings settings, List<String> warnings) {

    /** Logs nothing, and throws a {@link UserError} for the first mistake. */
    public static CheckedSettings load(SettingsLayers layers) {
        CheckedSettings checked = loadToServe(layers);
        checked.settings.auth().loadFiles();
        List<String> warnings = new ArrayList<>(checked.warnings);
        new HostReview(checked.root, warnings::add).reviewFolders();
        return new CheckedSettings(checked.root, checked.settings, List.copyOf(warnings));
    }

    /** Leaves out the files and folders that a server can do without. It warns of those for as long as they fail. */
    public static CheckedSettings loadToServe(SettingsLayers layers) {
        List<String> warnings = new ArrayList<>();
        Value root = layers.load(warnings::add);
        Settings settings = Settings.read(root);
        settings.auth().markComplete();
        new SourceReview(root, warnings::add)
                .review(
                        settings,
                        Parts.tryToRead(() -> HostReview.droppedInSources(root, _ -> {}))
                                .orElse(List.of()));
        new ServingReview(root, warnings::add).review(settings);
        UnusedSettings.review(root, warnings::add);
        return new CheckedSettings(root, settings, List.copyOf(warnings));
    }

    /** Further warnings, which a running server gives by itself as it opens files, devices and addresses. */
    public List<String> warningsOnOpening() {
        List<String> found = new ArrayList<>(settings.auth().loadFiles());
        HostReview.droppedInSources(root, found::add);
        HostReview host = new HostReview(root, found::add);
        host.reviewDevices();
        host.reviewNetwork(settings.listen());
        return found;
    }
}
