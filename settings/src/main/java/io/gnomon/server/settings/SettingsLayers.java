package io.gnomon.server.settings;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigList;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import io.gnomon.core.Internal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where settings come from. Flags win over {@code GNOMON_*} variables, those over the file, and that over
 * reference.conf. Each {@link #load} reads the file afresh.
 */
public final class SettingsLayers {
    /** The file that the Debian package's service and the image read. */
    private static final Path SERVICE_FILE = Path.of("/etc/gnomon/gnomon.conf");

    private static final String PREFIX = "GNOMON_";
    private static final Config REFERENCE =
            ConfigFactory.parseResources(SettingsLayers.class.getClassLoader(), "reference.conf");

    private static final Set<String> LISTS = REFERENCE.entrySet().stream()
            .filter(entry -> entry.getValue() instanceof ConfigList)
            .map(Map.Entry::getKey)
            .collect(Collectors.toSet());

    /** For a first try: harmless, and needing no privilege. */
    private static final String TRIAL = "listen = [\"127.0.0.1:1123\"], local-stratum = 10";

    private final @Nullable Path file;
    private final Config overrides;

    /** The variables and flags that can replace a value of the file without their user knowing it. */
    private final List<Definition> quietOverrides;

    private final List<String> unknownVariables;

    public SettingsLayers(@Nullable Path file, Map<String, String> environment, List<Assignment> flags) {
        String named = environment.getOrDefault(PREFIX + "CONFIG", "");
        this.file = file != null || named.isBlank() ? file : Path.of(named);
        unknownVariables = new ArrayList<>();
        List<Assignment> variables = fromEnvironment(environment, unknownVariables::add);
        overrides = layer(flags).withFallback(layer(variables));
        // A flag is meant to override, but one that names a source or a network looks as if it added to the list.
        quietOverrides = Stream.concat(
                        variables.stream(),
                        flags.stream().filter(flag -> flag.path().matches("sources|servers|pools|access\\..*")))
                .map(SettingsLayers::definition)
                .toList();
    }

    private SettingsLayers(Path file, SettingsLayers above) {
        this.file = file;
        overrides = above.overrides;
        quietOverrides = above.quietOverrides;
        unknownVariables = above.unknownVariables;
    }

    /**
     * A setting given as text. A list is separated by commas or spaces, or written in HOCON.
     *
     * @param origin the flag or variable, for messages
     * @param path a setting, or "servers" or "pools", which stand for entries of {@code sources}
     */
    public record Assignment(String origin, String path, String text) {}

    /** The file of {@code --config} or {@code GNOMON_CONFIG}, if either is given. */
    @Internal
    public @Nullable Path file() {
        return file;
    }

    /** These layers, over the installed service's file if no other is named and that one exists. */
    @Internal
    public SettingsLayers orServiceFile() {
        return file == null && Files.exists(SERVICE_FILE) ? new SettingsLayers(SERVICE_FILE, this) : this;
    }

    /** Whether the user gave no setting at all. */
    public boolean isEmpty() {
        return file == null && overrides.root().isEmpty();
    }

    /** The settings, with no unknown key outside a list. */
    public Value load() {
        return load(_ -> {});
    }

    /** Also warns of each value that another replaces, and of each variable that is not a setting. */
    @Internal
    public Value load(Consumer<String> warnings) {
        unknownVariables.forEach(warnings);
        try {
            Config given = isEmpty() ? ConfigFactory.parseString(TRIAL) : overrides;
            if (file != null) {
                SettingsFile.Parsed parsed = SettingsFile.parse(file);
                Substitutions.requireAffordable(parsed.definitions());
                given = given.withFallback(parsed.config());
                reviewDefinitions(parsed.definitions(), warnings);
            }
            Value root = Value.root(given.withFallback(REFERENCE).resolve().root());
            refuseUnknown(root, REFERENCE.root());
            return root;
        } catch (ConfigException e) {
            throw SettingsFile.explain(e);
        } catch (StackOverflowError e) {
            // The library's resolver recurses, and has no limit of its own.
            throw new UserError(
                    file + ": has too long a chain of += and ${...}, each resting on another. Write the values out.",
                    e);
        }
    }

    /** Every setting at its default. */
    @Internal
    public static Value defaults() {
        return Value.root(REFERENCE.root());
    }

    static boolean isList(String path) {
        return LISTS.contains(path);
    }

    private void reviewDefinitions(List<Definition> inFile, Consumer<String> warnings) {
        if (inFile.isEmpty() && overrides.root().isEmpty()) {
            warnings.accept(
                    file
                            + ": is empty or holds only comments, so every setting has its default. Check that it is the right file.");
        }
        // Several flags and variables may make up one list, so they do not replace each other.
        Map<String, Definition> byPath = new LinkedHashMap<>();
        quietOverrides.forEach(definition -> byPath.put(definition.path(), definition));
        Definition.warnOfOverridden(
                Stream.concat(inFile.stream(), byPath.values().stream()).toList(), warnings);
    }

    private static Definition definition(Assignment assignment) {
        String path = assignment.path().replaceFirst("^(servers|pools)$", "sources");
        String value = assignment.text().replaceAll("[\\s\"]", "");
        return new Definition(
                path,
                assignment.origin(),
                isList(path) && !value.startsWith("[") ? "[" + value + "]" : value,
                Definition.Effect.REPLACES);
    }

    /** Every setting's full name. */
    public static List<String> names() {
        return leaves("", REFERENCE.root()).sorted().toList();
    }

    private static Stream<String> leaves(String prefix, ConfigObject object) {
        return object.entrySet().stream()
                .flatMap(entry -> entry.getValue() instanceof ConfigObject inner && !inner.isEmpty()
                        ? leaves(prefix + entry.getKey() + ".", inner)
                        : Stream.of(prefix + entry.getKey()));
    }

    private static void refuseUnknown(Value given, ConfigObject known) {
        for (String key : given.keys()) {
            if (!known.containsKey(key)) {
                List<String> elsewhere = names().stream()
                        .filter(name -> name.equals(key) || name.endsWith("." + key))
                        .toList();
                String advice = elsewhere.isEmpty()
                        ? Spelling.advice(key, known.keySet())
                        : "Did you mean \"" + String.join("\" or \"", elsewhere) + "\"?";
                throw given.member(key).error("there is no such setting. " + advice);
            }
            if (known.get(key) instanceof ConfigObject inner && !inner.isEmpty()) {
                refuseUnknown(given.member(key), inner);
            }
        }
    }

    /** Kubernetes sets variables such as GNOMON_PORT, so an unknown one is no error. */
    private static List<Assignment> fromEnvironment(Map<String, String> environment, Consumer<String> warnings) {
        Map<String, String> paths = Stream.concat(names().stream(), Stream.of("servers", "pools"))
                .collect(Collectors.toMap(
                        path -> PREFIX + path.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_"), path -> path));
        List<Assignment> assignments = new ArrayList<>();
        new TreeMap<>(environment).forEach((variable, text) -> {
            String path = paths.get(variable);
            if (path != null && !text.isBlank()) {
                assignments.add(new Assignment(variable, path, text));
            } else if (path == null
                    && variable.startsWith(PREFIX)
                    && !variable.matches(PREFIX + "(CONFIG|JAVA_OPTIONS|PORT.*|.*SERVICE_.*)")) {
                String meant = Spelling.nearest(variable, paths.keySet())
                        .map(name -> " Did you mean " + name + "?")
                        .orElse("");
                warnings.accept(variable + " is not a setting, and is ignored." + meant);
            }
        });
        return assignments;
    }

    private static Config layer(List<Assignment> assignments) {
        Config layer = ConfigFactory.empty();
        List<ConfigValue> sources = new ArrayList<>();
        try {
            for (Assignment assignment : assignments) {
                String path = assignment.path();
                if (path.equals("servers") || path.equals("pools")) {
                    String kind = path.substring(0, path.length() - 1);
                    words(assignment.text())
                            .forEach(word ->
                                    sources.add(ConfigValueFactory.fromMap(Map.of(kind, word), assignment.origin())));
                } else if (path.equals("sources")) {
                    ConfigValue value = valueOf(assignment);
                    sources.addAll(value instanceof ConfigList list ? list : List.of(value));
                } else {
                    layer = valueOf(assignment).atPath(path).withFallback(layer);
                }
            }
        } catch (ConfigException e) {
            throw SettingsFile.explain(e);
        }
        return sources.isEmpty()
                ? layer
                : layer.withValue("sources", ConfigValueFactory.fromIterable(sources, "sources"));
    }

    private static ConfigValue valueOf(Assignment assignment) {
        String text = assignment.text().strip();
        if (text.matches("(?s)null|\\{.*|\\[\\s*[\"{\\]].*")) {
            ConfigParseOptions options = ConfigParseOptions.defaults().setOriginDescription(assignment.origin());
            return requireNonNull(
                    ConfigFactory.parseString("value = " + text, options).root().get("value"));
        }
        return ConfigValueFactory.fromAnyRef(isList(assignment.path()) ? words(text) : text, assignment.origin());
    }

    private static List<String> words(String text) {
        return Pattern.compile("[,\\s]+")
                .splitAsStream(text)
                .filter(word -> !word.isEmpty())
                .toList();
    }
}
