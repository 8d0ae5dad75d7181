package io.gnomon.server.settings;

import io.gnomon.server.settings.Definition.Effect;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Estimates what the library would spend on resolving substitutions and {@code +=}, and refuses before it does. Thirty
 * lines of <code>a = ${a} ${a}</code> would fill any heap. Sizes are rough counts of bytes, and err on the large side.
 */
final class Substitutions {
    /** The library recurses for each, and the stack in jvm.options is sized for this many. */
    private static final int MAX_STEPS = 500;

    private static final int BYTES_PER_ENTRY = 40;

    /** A list of 30,000 networks may be used in three more places. */
    private static final long MAX_ADDED_BYTES = 6 << 20;

    /** The library keeps the result of each step until the end. */
    private static final long MAX_COPIED_BYTES = 20 << 20;

    /** A copy of a list shares its entries, and takes a pointer for each. */
    private static final int ENTRY_TO_POINTER = 12;

    private static final Pattern REFERENCE = Pattern.compile("\\$\\{\\??([^}$]*+)}");

    private final Map<String, Step> latest = new HashMap<>();
    private final List<Step> steps = new ArrayList<>();

    /** One definition, or one run of appends. */
    private static final class Step {
        final Definition first;
        final @Nullable Step earlier;
        final int index;
        final Map<String, Integer> references = new HashMap<>();
        long writtenBytes;

        /** Negative until it is known. */
        long bytes = -1;

        Step(Definition first, @Nullable Step earlier, int index) {
            this.first = first;
            this.earlier = earlier;
            this.index = index;
        }

        boolean needsResolving() {
            return first.effect() != Effect.REPLACES || !references.isEmpty();
        }
    }

    private Substitutions() {}

    /** Throws a {@link UserError} at the definition that passes a limit. */
    static void requireAffordable(List<Definition> inOrder) {
        Substitutions all = new Substitutions();
        inOrder.stream()
                .filter(definition -> !Definition.isInList(definition.path()))
                .forEach(all::add);
        all.countSteps();
        all.countBytes();
    }

    private void add(Definition definition) {
        Step step = latest.get(definition.path());
        if (step == null || definition.effect() != Effect.JOINS) {
            step = new Step(definition, step, steps.size());
            latest.put(definition.path(), step);
            steps.add(step);
        }
        String value = definition.value();
        long entries = 1 + value.chars().filter(character -> character == ',').count();
        step.writtenBytes += value.length() + BYTES_PER_ENTRY * entries;
        for (Matcher reference = REFERENCE.matcher(value); reference.find(); ) {
            step.references.merge(reference.group(1).strip(), 1, Integer::sum);
        }
    }

    private void countSteps() {
        Map<String, Integer> counts = new HashMap<>();
        for (Step step : steps) {
            if (step.needsResolving() && counts.merge(step.first.path(), 1, Integer::sum) > MAX_STEPS) {
                throw refusal(
                        step,
                        "is added to in more than the limit of " + MAX_STEPS
                                + " places. Put its += lines one after another in one file, where they count as one.");
            }
        }
    }

    private void countBytes() {
        long allowed = MAX_ADDED_BYTES
                + steps.stream().mapToLong(step -> step.writtenBytes).sum();
        long inForce = 0;
        long copied = 0;
        for (Step step : steps) {
            long bytes = bytesOf(step);
            inForce += step.equals(latest.get(step.first.path())) ? bytes : 0;
            if (step.needsResolving()) {
                copied += SettingsLayers.isList(step.first.path()) ? bytes / ENTRY_TO_POINTER : bytes;
            }
            if (Math.max(bytes, inForce) > allowed) {
                throw refusal(
                        step,
                        "grows past the limit of what ${...} may add, which is some 100,000 entries."
                                + " Check that no value is used twice in itself.");
            }
            if (copied > MAX_COPIED_BYTES) {
                throw refusal(
                        step,
                        "is too long to be added to in so many places."
                                + " Put its += lines one after another in one file, or write one list.");
            }
        }
    }

    private long bytesOf(Step step) {
        if (step.bytes < 0) {
            // A cycle, which the library will refuse, ends here.
            step.bytes = step.writtenBytes;
            long bytes = step.writtenBytes;
            if (step.first.effect() == Effect.APPENDS && step.earlier != null) {
                bytes += bytesOf(step.earlier);
            }
            for (Map.Entry<String, Integer> reference : step.references.entrySet()) {
                bytes += reference.getValue() * bytesOf(reference.getKey(), step);
            }
            step.bytes = Math.min(bytes, Integer.MAX_VALUE);
        }
        return step.bytes;
    }

    /** A reference to the setting that is being defined means its earlier value, and any other the last. */
    private long bytesOf(String reference, Step from) {
        boolean looksBack = mayMean(reference, from.first.path());
        long bytes = 0;
        for (Step last : latest.values()) {
            Step meant = mayMean(reference, last.first.path()) ? last : null;
            while (looksBack && meant != null && meant.index >= from.index) {
                meant = meant.earlier;
            }
            bytes += meant == null ? 0 : bytesOf(meant);
        }
        return bytes;
    }

    /** In a file that is included within an object, a reference may leave out the start of the path. */
    private static boolean mayMean(String reference, String path) {
        return ("." + path + ".").contains("." + reference + ".") || reference.startsWith(path + ".");
    }

    private static UserError refusal(Step step, String problem) {
        return new UserError(step.first.place() + ": " + step.first.path() + ": " + problem);
    }
}
