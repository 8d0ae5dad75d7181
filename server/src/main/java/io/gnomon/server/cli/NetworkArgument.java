package io.gnomon.server.cli;

import io.gnomon.core.serve.Network;
import picocli.CommandLine;

/** Reads a network as the settings write one. */
final class NetworkArgument implements CommandLine.ITypeConverter<Network> {
    static final String HELP = "Such as 198.51.100.0/22, 2001:db8::/48 or one address.";

    @Override
    public Network convert(String text) {
        try {
            return Network.parse(text);
        } catch (IllegalArgumentException e) {
            throw new CommandLine.TypeConversionException(e.getMessage());
        }
    }
}
