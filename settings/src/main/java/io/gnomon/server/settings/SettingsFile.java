package io.gnomon.server.settings;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigIncluderClasspath;
import com.typesafe.config.ConfigIncluderFile;
import com.typesafe.config.ConfigIncluderURL;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigOrigin;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigSyntax;
import java.io.File;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses a HOCON file, and those that it includes, through {@link TextFile}. */
final class SettingsFile implements ConfigIncluder, ConfigIncluderFile, ConfigIncluderURL, ConfigIncluderClasspath {
    private static final int MAX_INCLUDE_DEPTH = 8;

    /** Outside quotes and comments. */
    private static final Pattern CURLY_QUOTE = Pattern.compile("(?md)^(?!\\h*+//)[^#\"\n\u201c\u201d]*+[\u201c\u201d]");

    private final Path file;
    private final int depth;

    /** Shared with the files that include this one, and that it includes. */
    private final Spent spent;

    /** The definitions that each include brought in, in the order of the text. */
    private final List<List<Definition>> included = new ArrayList<>();

    /** A file's settings, and where each is defined, in order. */
    record Parsed(Config config, List<Definition> definitions) {}

    /** The size of all the files so far. A reload that filled the heap would end a running server. */
    private static final class Spent {
        /** The parser keeps hundreds of bytes for each. */
        private static final int MAX_TOKENS = 100_000;

        /** It keeps comments too. */
        private static final int MAX_CHARACTERS = 8 << 20;

        private static final Pattern TOKEN = Pattern.compile("\"[^\"\n]*+\"|\\w++|\\S|\n");

        private long tokens;
        private long characters;

        void add(Path file, String text) {
            characters += text.length();
            tokens += 1 + TOKEN.matcher(text).results().limit(MAX_TOKENS).count();
            if (tokens > MAX_TOKENS || characters > MAX_CHARACTERS) {
                throw new UserError(file + ": takes the settings past the limit of "
                        + (tokens > MAX_TOKENS
                                ? MAX_TOKENS + " words, signs and lines"
                                : (MAX_CHARACTERS >> 20) + " MiB")
                        + ". Merge small networks into larger ones, or leave long lists to a firewall.");
            }
        }
    }

    private SettingsFile(Path file, int depth, Spent spent) {
        this.spent = spent;
        this.file = file;
        this.depth = depth;
    }

    static Parsed parse(Path file) {
        return new SettingsFile(file, 0, new Spent()).parse();
    }

    /** Rewords the library's error, whose own advice is for programmers. */
    static UserError explain(ConfigException e) {
        ConfigOrigin origin = e.origin();
        String message = String.valueOf(e.getMessage());
        if (origin != null) {
            String line = origin.lineNumber() > 0 ? ":" + origin.lineNumber() : "";
            message = origin.withLineNumber(-1).description()
                    + line
                    + message.substring(origin.description().length());
        }
        String advice = e instanceof ConfigException.Parse
                ? ". Write name = value, close every bracket, and put addresses in double quotes. For a chrony.conf or ntp.conf, use gnomon import."
                : "";
        return new UserError(message.replaceFirst("(?s) \\(if you (intended|meant).*", "") + advice, e);
    }

    @Override
    public ConfigIncluder withFallback(ConfigIncluder fallback) {
        return this;
    }

    /** A missing file is an error, since it may have held an access rule. */
    @Override
    public ConfigObject include(ConfigIncludeContext context, String what) {
        if (depth == MAX_INCLUDE_DEPTH) {
            throw new UserError(file + ": includes go more than " + MAX_INCLUDE_DEPTH
                    + " deep. Check that no file includes itself.");
        }
        Config merged = ConfigFactory.empty();
        List<Definition> definitions = new ArrayList<>();
        for (Path next : named(what)) {
            Parsed parsed = new SettingsFile(next, depth + 1, spent).parse();
            merged = parsed.config.withFallback(merged);
            definitions.addAll(parsed.definitions);
        }
        included.add(definitions);
        return merged.root();
    }

    /** One file, or those that match a pattern, of which there may be none. */
    private List<Path> named(String what) {
        Path path;
        try {
            path = file.resolveSibling(what);
        } catch (InvalidPathException e) {
            throw new UserError(file + ": cannot include \"" + what + "\", which is not a path. Check the line.", e);
        }
        if (!Folder.isPattern(what) || Files.exists(path)) {
            return List.of(path);
        }
        Path folder = Objects.requireNonNullElse(path.getParent(), Path.of(""));
        if (Folder.isPattern(what.substring(0, what.lastIndexOf('/') + 1)) && !Files.exists(folder)) {
            throw new UserError(file + ": cannot include \"" + what + "\". Only the file's own name may be a pattern.");
        }
        return Folder.matching(folder, String.valueOf(path.getFileName())).stream()
                .filter(match -> !match.normalize().equals(file.normalize()))
                .toList();
    }

    @Override
    public ConfigObject includeFile(ConfigIncludeContext context, File what) {
        return include(context, what.getPath());
    }

    @Override
    public ConfigObject includeURL(ConfigIncludeContext context, URL what) {
        throw new UserError(file + ": cannot include the URL " + what + ". Include a file instead.");
    }

    /** The library alone would pass over a name that it does not find. */
    @Override
    public ConfigObject includeResources(ConfigIncludeContext context, String what) {
        Config found =
                ConfigFactory.parseResourcesAnySyntax(SettingsFile.class.getClassLoader(), what.replaceFirst("^/", ""));
        if (found.root().isEmpty()) {
            throw new UserError(file + ": cannot include classpath(\"" + what
                    + "\"), which is not part of gnomon. For a file, write include \"" + what + "\".");
        }
        included.add(List.of());
        return found.root();
    }

    private Parsed parse() {
        String text = TextFile.read(file);
        spent.add(file, text);
        Matcher curly = CURLY_QUOTE.matcher(text);
        if (curly.find()) {
            throw new UserError(
                    file + ":" + text.substring(0, curly.end()).lines().count()
                            + ": has curly quotes. Replace them with straight ones: \"");
        }
        DefinitionScanner scanner = new DefinitionScanner(file, text);
        Config config = ConfigFactory.parseString(
                scanner.textWithAppendsJoined(),
                ConfigParseOptions.defaults()
                        .setSyntax(ConfigSyntax.CONF)
                        .setOriginDescription(file.toString())
                        .setIncluder(this));
        return new Parsed(config, scanner.definitionsWith(included));
    }
}
