package io.gnomon.server.inspect;

import io.netty.channel.Channel;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.unix.PeerCredentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Who is at the other end of a Unix socket, by the kernel's word.
 *
 * @param pid 0 for a process outside this container
 */
record Peer(long pid, int uid) {

    static Peer of(Channel channel) throws IOException {
        PeerCredentials credentials = ((EpollDomainSocketChannel) channel).peerCredentials();
        return new Peer(credentials.pid(), credentials.uid());
    }

    boolean isRootOrSameUser() {
        return uid == 0 || owns(Path.of("/proc/self"));
    }

    boolean owns(Path file) {
        try {
            return Files.getAttribute(file, "unix:uid").equals(uid);
        } catch (IOException e) {
            return false;
        }
    }

    /** The number, where the name cannot be had. */
    String user() {
        Path process = Path.of("/proc", Long.toString(pid));
        try {
            return owns(process) ? Files.getOwner(process).getName() : Integer.toUnsignedString(uid);
        } catch (IOException e) {
            return Integer.toUnsignedString(uid);
        }
    }
}
