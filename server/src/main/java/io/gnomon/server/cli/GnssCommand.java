package io.gnomon.server.cli;

import picocli.CommandLine.Command;

/** {@code gnomon gnss}. */
@Command(
        name = "gnss",
        description = "Look at a GNSS receiver or set it up, or read a capture of one.",
        subcommands = {GnssProbeCommand.class, GnssSetupCommand.class, GnssDecodeCommand.class})
final class GnssCommand {}
