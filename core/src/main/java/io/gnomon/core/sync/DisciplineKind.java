package io.gnomon.core.sync;

import io.gnomon.core.adaptive.AdaptiveDiscipline;
import io.gnomon.core.discipline.Discipline;
import io.gnomon.core.discipline.Oscillator;
import io.gnomon.core.rfc5905.Rfc5905Discipline;

public enum DisciplineKind {
    ADAPTIVE("adaptive"),
    RFC_5905("rfc5905");

    private final String label;

    DisciplineKind(String label) {
        this.label = label;
    }

    /** Its name in the settings. */
    public String label() {
        return label;
    }

    Discipline create(Oscillator known) {
        return switch (this) {
            case ADAPTIVE -> new AdaptiveDiscipline(known);
            case RFC_5905 -> new Rfc5905Discipline(known);
        };
    }
}
