package io.gnomon.bench.history;

import java.net.InetAddress;

/** A machine on the simulated network. */
sealed interface Endpoint permits NtpServer, Node {
    InetAddress address();

    void receive(Datagram datagram);
}
