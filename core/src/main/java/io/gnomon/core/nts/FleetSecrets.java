package io.gnomon.core.nts;

import io.gnomon.core.crypto.AesSiv;
import io.gnomon.core.keys.KeyFileException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import javax.crypto.KDF;
import javax.crypto.spec.HKDFParameterSpec;

/**
 * Secrets from which servers derive the same cookie keys by the date alone. The first seals cookies and all open them,
 * so a fleet can change its secret one server at a time. Immutable.
 */
public final class FleetSecrets {
    private static final int MAX_SECRETS = 4;
    private static final Pattern PADDING = Pattern.compile("^\\h+|(?<!\\h)\\h++$");
    private static final int MIN_SECRET_LENGTH = 32;
    private static final String REMEDY = "make one with \"openssl rand -hex 32\"";

    private final List<byte[]> secrets;

    private FleetSecrets(List<byte[]> secrets) {
        this.secrets = secrets;
    }

    /** One secret a line. Blank lines, and lines that start with {@code #}, are skipped. */
    public static FleetSecrets parse(String text) throws KeyFileException {
        List<byte[]> secrets = new ArrayList<>();
        Iterator<String> lines = text.lines().iterator();
        for (int i = 0; lines.hasNext(); i++) {
            String line = PADDING.matcher(lines.next()).replaceAll("");
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            if (line.length() < MIN_SECRET_LENGTH || !line.matches("[!-~]+")) {
                throw new KeyFileException(
                        i + 1,
                        "a secret is " + MIN_SECRET_LENGTH + " or more printable ASCII characters with no spaces; "
                                + REMEDY);
            }
            if (secrets.size() == MAX_SECRETS) {
                throw new KeyFileException(i + 1, "more than " + MAX_SECRETS + " secrets; remove the oldest");
            }
            secrets.add(line.getBytes(StandardCharsets.US_ASCII));
        }
        if (secrets.isEmpty()) {
            throw new KeyFileException(1, "there is no secret; " + REMEDY);
        }
        return new FleetSecrets(secrets);
    }

    /** The keys change when this number does. */
    public static long periodNumber(Instant now, Duration period) {
        return Math.floorDiv(now.getEpochSecond(), period.toSeconds());
    }

    /** Includes the next period's key, for cookies from a server whose clock is ahead. */
    public CookieKeys keys(long periodNumber) {
        List<CookieKey> keys = new ArrayList<>();
        for (byte[] secret : secrets) {
            for (int age = 0; age <= CookieKeys.RETIRED_KEYS; age++) {
                keys.add(derive(secret, periodNumber - age));
            }
            keys.add(derive(secret, periodNumber + 1));
        }
        return new CookieKeys(keys);
    }

    private static CookieKey derive(byte[] secret, long periodNumber) {
        byte[] purpose = ("gnomon cookie key 1 " + periodNumber).getBytes(StandardCharsets.US_ASCII);
        try {
            byte[] derived = KDF.getInstance("HKDF-SHA256")
                    .deriveData(HKDFParameterSpec.ofExtract()
                            .addIKM(secret)
                            .thenExpand(purpose, AesSiv.KEY_LENGTH + Integer.BYTES));
            return new CookieKey(
                    ByteBuffer.wrap(derived).getInt(AesSiv.KEY_LENGTH), Arrays.copyOf(derived, AesSiv.KEY_LENGTH));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java runtime has no HKDF", e);
        }
    }
}
