package io.gnomon.core.keys;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One line of a key file, and the two ways of reading it. Not a record, whose text would show the secret. */
final class KeyLine {
    /** ntpd takes a longer key for hexadecimal. */
    private static final int NTPD_MAX_TEXT_LENGTH = 20;

    private static final int NTPD_MAX_KEY_BYTES = 32;
    /** One more than any key's line has, so that a longer line still shows as such. */
    private static final int MOST_WORDS = 5;

    private static final Pattern BLANKS = Pattern.compile("\\h+");
    private static final Pattern HEX = Pattern.compile("(?:\\p{XDigit}\\p{XDigit})++");
    private static final Pattern PREFIXED = Pattern.compile("(?:HEX|ASCII):.*");
    private static final Pattern ADDRESSES = Pattern.compile("[\\p{XDigit},/]*[.:][\\p{XDigit}.:,/]*");
    private static final Pattern UNSUPPORTED_TYPE =
            Pattern.compile("(?i)TIGER|WHIRLPOOL|RIPEMD-?\\d*|RMD\\d+|MD[24]|MDC2|SHA|SM3|BLAKE2\\w+|SHAKE\\d+|[SNA]");

    /** What a daemon makes of the line: a key, or else the problem with it. */
    record Reading(@Nullable SymmetricKey key, String description) {
        static Reading failure(String problem) {
            return new Reading(null, problem);
        }
    }

    private final int number;
    private final List<String> words;
    private final List<String> wordsBeforeComment;

    KeyLine(int number, String text) {
        this.number = number;
        this.words = words(text);
        this.wordsBeforeComment = text.contains("#") ? words(text.substring(0, text.indexOf('#'))) : words;
    }

    private static List<String> words(String text) {
        return BLANKS.splitAsStream(text)
                .filter(word -> !word.isEmpty())
                .limit(MOST_WORDS)
                .toList();
    }

    int number() {
        return number;
    }

    boolean isBlankOrComment() {
        return words.isEmpty() || "#!;%".indexOf(words.getFirst().charAt(0)) >= 0;
    }

    /** U+FFFD stands for a byte that could not be decoded, such as a no-break space in Windows-1252. */
    boolean isGarbled() {
        return wordsBeforeComment.stream().anyMatch(word -> word.contains("\uFFFD"));
    }

    boolean hasUnsupportedType() {
        return words.size() >= 3 && UNSUPPORTED_TYPE.matcher(words.get(1)).matches();
    }

    /** Only chrony lets the type be left out, or marks the key with a prefix. */
    boolean isInChronyStyle() {
        return words.size() == 2 || hasPrefix();
    }

    /** Only ntpd allows anything after the key, or spells a type in lower case or in these ways. */
    boolean isInNtpdStyle() {
        return !isInChronyStyle()
                && (words.size() > 3 || (words.size() == 3 && words.get(1).matches(".*[a-z].*|M|AES|AES-.*|.*CMAC")));
    }

    boolean hasAddressList() {
        return wordsBeforeComment.size() == 4;
    }

    private boolean hasPrefix() {
        return words.stream().skip(1).limit(2).anyMatch(PREFIXED.asMatchPredicate());
    }

    Reading asChrony() {
        // chrony allows no comment after a key, but one after a prefixed key can mean nothing else.
        List<String> fields = hasPrefix()
                ? words.stream().takeWhile(word -> !word.startsWith("#")).toList()
                : words;
        if (fields.size() < 2 || fields.size() > 3 || (fields.size() == 2 && KeyType.named(fields.get(1)) != null)) {
            return Reading.failure("expected an ID, a type and a key, as in \"7 AES128 HEX:...\"");
        }
        KeyType type = fields.size() == 2 ? KeyType.MD5 : KeyType.named(fields.get(1));
        String key = fields.getLast();
        if (key.startsWith("HEX:")) {
            return key(type, hex(key.substring("HEX:".length())), "hexadecimal");
        }
        return key(type, text(key.replaceFirst("^ASCII:", "")), "text");
    }

    Reading asNtpd() {
        List<String> fields = wordsBeforeComment;
        if (hasPrefix()) {
            return asChrony();
        }
        if (fields.size() != 3
                && !(hasAddressList() && ADDRESSES.matcher(fields.get(3)).matches())) {
            return Reading.failure("expected an ID, a type and a key with no spaces in it, as in \"7 SHA1 ...\"");
        }
        KeyType type = KeyType.named(fields.get(1));
        String key = fields.get(2);
        boolean isHex = key.length() > NTPD_MAX_TEXT_LENGTH;
        byte[] secret = isHex ? hex(key) : text(key);
        String description = (isHex ? "hexadecimal" : "text") + (key.equals(words.get(2)) ? "" : " up to the #");
        if (type != null && secret != null) {
            int length = type.isCipher() ? type.cipherKeyLength() : Math.min(secret.length, NTPD_MAX_KEY_BYTES);
            if (length != secret.length) {
                description += (length < secret.length ? " cut to " : " padded with zeros to ") + length + " bytes";
                secret = Arrays.copyOf(secret, length);
            }
        }
        return key(type, secret, description);
    }

    private Reading key(@Nullable KeyType type, byte @Nullable [] secret, String description) {
        long id = words.getFirst().matches("\\d{1,10}") ? Long.parseLong(words.getFirst()) : 0;
        if (id < 1 || id > 0xffff_ffffL) {
            return Reading.failure("the line must start with a key ID from 1 to 4294967295");
        }
        if (type == null) {
            return Reading.failure("the key type is unknown; use AES128, AES256, SHA1, SHA256, SHA512 or MD5");
        }
        if (secret == null) {
            return Reading.failure(
                    description.startsWith("text")
                            ? "the key must be printable ASCII; give other bytes as HEX:..."
                            : "a key after HEX:, or for ntpd one of over 20 characters, must be pairs of hex digits");
        }
        if (type.isCipher() && secret.length != type.cipherKeyLength()) {
            return Reading.failure("an %s key has %d bytes, and this one has %d; write it as HEX: and %d digits"
                    .formatted(type, type.cipherKeyLength(), secret.length, 2 * type.cipherKeyLength()));
        }
        return new Reading(new SymmetricKey((int) id, type, secret), description);
    }

    private static byte @Nullable [] hex(String digits) {
        return HEX.matcher(digits).matches() ? HexFormat.of().parseHex(digits) : null;
    }

    private static byte @Nullable [] text(String key) {
        return key.matches("[!-~]+") ? key.getBytes(StandardCharsets.US_ASCII) : null;
    }
}
