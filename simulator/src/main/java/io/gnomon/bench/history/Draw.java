package io.gnomon.bench.history;

/** What kind of history a seed gives. */
enum Draw {
    USUAL("", 1),
    DENSE("--dense ", 1),

    /** Dense too. It looks for the faults that take several rare choices at once. */
    UNUSUAL("--unusual ", 3);

    final String flag;

    /** By this factor each rare choice is likelier. */
    final double boost;

    Draw(String flag, double boost) {
        this.flag = flag;
        this.boost = boost;
    }

    boolean isDense() {
        return this != USUAL;
    }
}
