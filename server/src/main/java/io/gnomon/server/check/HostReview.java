package io.gnomon.server.check;

import io.gnomon.core.wire.AddressLiteral;
import io.gnomon.server.listen.ListenSettings;
import io.gnomon.server.settings.TextFile;
import io.gnomon.server.settings.Value;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Whether this host has the folders, devices and addresses that the settings name. It opens and changes none. */
final class HostReview {
    /** Linux lists every interface here, even one that has no address. */
    private static final Path INTERFACES = Path.of("/proc/self/net/dev");

    private static final String USER = System.getProperty("user.name");

    private final Value root;
    private final Consumer<String> warnings;

    HostReview(Value root, Consumer<String> warnings) {
        this.root = root;
        this.warnings = warnings;
    }

    void reviewFolders() {
        reviewFolder(root.get("state-dir"), Value::path, "nothing will outlive a restart");
        reviewFolder(root.get("audit.dir"), Value::path, "no audit log will be kept");
        reviewFolder(root.get("control-socket"), HostReview::parent, "gnomon reload and gnomon step will not work");
        reviewFolder(root.get("clockbound-file"), HostReview::parent, "no bound will be published");
    }

    void reviewDevices() {
        for (Value entry : root.get("sources").list()) {
            Stream.of("gnss", "pps", "phc")
                    .map(entry::get)
                    .filter(device -> device.isSet() && !device.text().equalsIgnoreCase("dcd"))
                    .forEach(this::reviewDevice);
            reviewFolder(entry.get("sock"), HostReview::parent, "this source will give no time");
        }
    }

    void reviewNetwork(ListenSettings listen) {
        List<Value> entries = root.get("listen").list();
        for (int index = 0; index < entries.size(); index++) {
            ListenSettings.Endpoint endpoint = listen.endpoints().get(index);
            reviewAddress(entries.get(index), endpoint.address().getAddress());
            reviewInterface(entries.get(index), endpoint.interfaceName());
        }
        for (Value entry : root.get("sources").list()) {
            Value from = entry.get("from");
            AddressLiteral.parse(from.orElse("", Value::text))
                    .ifPresent(literal -> reviewAddress(from, literal.address()));
            reviewInterface(entry.get("interface"), entry.get("interface").orElse("", Value::text));
        }
        root.get("hardware-timestamps").list().forEach(name -> reviewInterface(name, name.text()));
    }

    /** A folder that is absent will be made, so the nearest one above it decides. */
    private void reviewFolder(Value setting, Function<Value, Path> folderOf, String consequence) {
        if (!setting.isSet()) {
            return;
        }
        Path folder = folderOf.apply(setting);
        Path nearest = folder;
        while (!Files.exists(nearest, LinkOption.NOFOLLOW_LINKS) && nearest.getParent() != null) {
            nearest = nearest.getParent();
        }
        // Root may write to these by their modes, but the kernel lets no one make a file there.
        boolean isKernels = nearest.startsWith("/proc") || nearest.startsWith("/sys");
        if (!Files.isDirectory(nearest)) {
            warn(setting, nearest + " is not a folder, so " + consequence + ". Choose another place.");
        } else if (isKernels || !Files.isWritable(nearest)) {
            String verb = nearest.equals(folder) ? "write to " : "make ";
            warn(
                    setting,
                    "the user " + USER + " cannot " + verb + folder + ", so " + consequence
                            + " if the server runs as that user. Choose another place, or change its owner.");
        }
    }

    private void reviewDevice(Value setting) {
        Path device = setting.path();
        if (!Files.exists(device)) {
            warn(setting, device + " does not exist, so this source gives no time until it appears. Check the name.");
        } else if (Files.isDirectory(device)) {
            warn(setting, device + " is a folder. Name a device.");
        } else if (!Files.isReadable(device)) {
            warn(
                    setting,
                    "the user " + USER + " may not read " + device + ". Put the server's user in the device's group.");
        }
    }

    private void reviewAddress(Value setting, InetAddress address) {
        try {
            if (!address.isAnyLocalAddress()
                    && !address.isLoopbackAddress()
                    && NetworkInterface.getByInetAddress(address) == null) {
                warn(
                        setting,
                        "this host does not have that address, so it is not used until it appears. Check it with: ip address");
            }
        } catch (SocketException e) {
            warn(setting, "this host's addresses cannot be listed: " + e.getMessage());
        }
    }

    private void reviewInterface(Value setting, String name) {
        if (!name.isEmpty()
                && !name.equals("*")
                && Files.isReadable(INTERFACES)
                && TextFile.read(INTERFACES)
                        .lines()
                        .noneMatch(line -> line.strip().startsWith(name + ":"))) {
            warn(
                    setting,
                    "this host has no interface " + name
                            + ", so it is not used until it appears. Check it with: ip link");
        }
    }

    private static Path parent(Value setting) {
        return Objects.requireNonNullElse(setting.path().getParent(), setting.path());
    }

    private void warn(Value setting, String remark) {
        warnings.accept(setting.describe(remark));
    }
}
