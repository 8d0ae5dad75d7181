package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.core.auth.AssociationAuthenticator;
import io.gnomon.core.keys.KeyAuthenticator;
import io.gnomon.core.keys.KeyFile;
import io.gnomon.core.keys.KeyFileException;
import io.gnomon.core.keys.KeyFormat;
import io.gnomon.core.keys.KeyTable;
import io.gnomon.core.keys.SymmetricKey;
import io.gnomon.core.nts.FleetSecrets;
import io.gnomon.core.wire.Packet;
import io.gnomon.server.settings.TextFile;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.List;

/** Key files in each format, and a fleet's secrets. */
public final class KeyFileFuzzer {
    /** Part of the seeds' secrets, and of no message. */
    private static final String SECRET = "5ec2e7";

    private KeyFileFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(Harness.utf8(
                Secrets.KEY_FILE,
                "# ntpd\n1 M 5ec2e7 # old\n2 sha1 5ec2e70405060708090a0b0c0d0e0f1011121314 192.0.2.0/24,::1\n",
                "4294967295 AES-128-CMAC 5ec2e7\n7 5ec2e7\n7 TIGER 5ec2e7\n8 SHA3-256 HEX:5ec2e7 # note\n",
                "# fleet\n" + SECRET.repeat(6) + "\n" + SECRET.repeat(8) + "\n"));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        String text = TextFile.decode(input);
        for (KeyFormat format : KeyFormat.values()) {
            try {
                KeyFile file = KeyFile.parse(text, format);
                file.notes().forEach(KeyFileFuzzer::checkMessage);
                checkKeys(file.keys());
            } catch (KeyFileException e) {
                checkMessage(String.valueOf(e.getMessage()));
            }
        }
        try {
            var _ = FleetSecrets.parse(text);
        } catch (KeyFileException e) {
            checkMessage(String.valueOf(e.getMessage()));
        }
    }

    private static void checkKeys(List<SymmetricKey> keys) {
        KeyTable table = new KeyTable(keys);
        check(keys.stream().mapToInt(SymmetricKey::id).distinct().count() == keys.size(), "IDs are distinct");
        for (SymmetricKey key : keys) {
            check(key.id() != 0, "no key has the ID of a crypto-NAK");
            KeyAuthenticator authenticator = new KeyAuthenticator(() -> table.find(key.id()));
            ByteBuf packet = Packet.request(6, 1).write(Unpooled.buffer());
            authenticator.protect(packet);
            check(
                    authenticator.verify(packet) == AssociationAuthenticator.Result.AUTHENTIC,
                    "a key that was read works");
        }
    }

    private static void checkMessage(String message) {
        check(message.startsWith("line"), "a message names its line");
        check(!message.contains(SECRET), "a message holds no secret");
    }
}
