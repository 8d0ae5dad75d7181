package io.gnomon.core.source;

/** Whether a source is used, or why not. It is for reports alone: no decision may depend on it. */
public enum Verdict {
    SELECTED("the best source"),
    COMBINED("agrees, and is averaged in"),
    SPARE("agrees, but better sources are used"),
    WAITING("too few samples so far"),
    UNREACHABLE("gives no usable time"),
    TOO_DISTANT("its error bound is wider than clock.max-distance"),
    FALSETICKER("disagrees with the majority"),
    NO_MAJORITY("too few sources agree"),
    NO_SELECT("only watched, because of no-select"),
    ORPHAN("at or above orphan-stratum, so it has no source of its own"),
    IMPLAUSIBLE_DATE("gives a date before 2026"),
    NO_SECOND("a pulse whose second no other source tells closely enough"),
    REFUSED("has moved further than the oscillator can have, at clock.stability-ppm");

    private final String explanation;

    Verdict(String explanation) {
        this.explanation = explanation;
    }

    public String explanation() {
        return explanation;
    }
}
