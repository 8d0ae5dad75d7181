package io.gnomon.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The hooks, called as their DHCP clients call them. */
class DhcpHooksIT {
    private static final Path HOOKS = Built.ROOT.resolve("packaging/src/main/files/dhcp");

    @TempDir
    Path folder;

    @Test
    void aLeaseIsHandedOverRenewedAndTakenBack() throws Exception {
        run("client-hook", "reason=BOUND interface=eth0 new_ntp_servers='192.0.2.1 192.0.2.2' . ./hook");
        run("client-hook", "reason=BOUND6 interface=eth0 new_dhcp6_sntp_servers=2001:db8::1 . ./hook");
        assertThat(sources("dhcp4-eth0")).hasContent("server 192.0.2.1 iburst\nserver 192.0.2.2 iburst");

        run("client-hook", "reason=RENEW interface=eth0 new_ntp_servers=192.0.2.3 . ./hook");
        assertThat(sources("dhcp4-eth0")).hasContent("server 192.0.2.3 iburst");

        assertThat(run("client-hook", "reason=EXPIRE interface=eth0 . ./hook; echo goes on"))
                .contains("goes on");
        assertThat(sources("dhcp4-eth0")).doesNotExist();
        assertThat(sources("dhcp6-eth0")).hasContent("server 2001:db8::1 iburst");
    }

    @Test
    void networkManagersLeasesAreHandedOver() throws Exception {
        run("network-manager-hook", "DHCP4_NTP_SERVERS=192.0.2.1 DHCP6_DHCP6_NTP_SERVERS=ntp.example sh hook wlan0 up");
        run("network-manager-hook", "sh hook wlan0 connectivity-change");
        assertThat(sources("nm-wlan0")).hasContent("server 192.0.2.1 iburst\nserver ntp.example iburst");
        run("network-manager-hook", "sh hook wlan0 down");
        assertThat(sources("nm-wlan0")).doesNotExist();
    }

    @Test
    void networkdsServersAreHandedOver() throws Exception {
        Files.writeString(folder.resolve("1"), "DNS=192.0.2.53\nNTP=192.0.2.1 192.0.2.2\n");
        run("networkd-hook", "IFACE=lo STATE=routable sh hook");
        assertThat(sources("networkd-lo")).hasContent("server 192.0.2.1 iburst\nserver 192.0.2.2 iburst");
        run("networkd-hook", "IFACE=lo STATE=off sh hook");
        assertThat(sources("networkd-lo")).doesNotExist();
    }

    @Test
    void aLeaseCanNameServersAndNothingElse() throws Exception {
        assertThat(run("client-hook", "reason=BOUND interface=../a new_ntp_servers='* a;b -x 192.0.2.1' . ./hook"))
                .contains("left out");
        assertThat(sources("dhcp4-.._a")).hasContent("server 192.0.2.1 iburst");
    }

    @Test
    void aFolderThatCannotBeWrittenIsReportedToTheSystemLog() throws Exception {
        Files.createFile(folder.resolve("run"));
        Path logger = Files.writeString(folder.resolve("logger"), "#!/bin/sh\necho \"$*\" >>syslog\n");
        assertThat(logger.toFile().setExecutable(true)).isTrue();
        String lease = "reason=BOUND interface=eth0 new_ntp_servers=192.0.2.1";
        assertThat(run("client-hook", "PATH=$PWD:$PATH; " + lease + " . ./hook; echo goes on"))
                .contains("goes on");
        assertThat(folder.resolve("syslog")).content().contains("daemon.err", folder + "/run", "ReadWritePaths=");
    }

    private Path sources(String name) {
        return folder.resolve("run/sources.d/" + name + ".sources");
    }

    private String run(String hook, String script) throws IOException, InterruptedException {
        Files.writeString(
                folder.resolve("hook"),
                Files.readString(HOOKS.resolve(hook))
                        .replace("/usr/lib/gnomon/bin", HOOKS.toString())
                        .replace("/run/systemd/netif/links", folder.toString()));
        try (Child shell =
                Child.start(folder, List.of("sh", "-c", script), Map.of("GNOMON_RUNTIME_DIRECTORY", folder + "/run"))) {
            return shell.awaitSuccess();
        }
    }
}
