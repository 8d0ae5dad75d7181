package io.gnomon.refclock.health;

import io.gnomon.core.Internal;
import io.gnomon.core.status.ReceiverStatus.Health;
import io.gnomon.core.status.ReceiverStatus.Health.Antenna;
import io.gnomon.core.status.ReceiverStatus.Health.Level;
import io.gnomon.core.status.ReceiverStatus.Health.Survey;

/** Gathers one receiver's reports on its health. It outlives an unplug, which must not clear an alarm. */
@Internal
public final class HealthWatch {
    /** On the scale of 255. Receivers in good health show up to about 40. */
    private static final int INTERFERENCE_WARNING = 128;

    private static final int INTERFERENCE_ALARM = 230;

    private final Indicator<Level> spoofing = new Indicator<>(Level.UNKNOWN);
    private final Indicator<Level> jamming = new Indicator<>(Level.UNKNOWN);
    private final Indicator<Antenna> antenna = new Indicator<>(Antenna.UNKNOWN);
    private final Indicator<Level> position = new Indicator<>(Level.UNKNOWN);
    private Site site = new Site();
    private Survey survey = Survey.UNKNOWN;
    private double surveyAccuracyMetres = Double.NaN;

    public void spoofing(Level level, long nowLocalNanos) {
        spoofing.report(level, nowLocalNanos);
    }

    public void jamming(Level level, long nowLocalNanos) {
        jamming.report(level, nowLocalNanos);
    }

    /** The strength of a narrow-band jammer, from 0 to 255. It counts only if the receiver gives no verdict itself. */
    public void interference(int strength, long nowLocalNanos) {
        if (strength >= INTERFERENCE_WARNING && !jamming.isReported(nowLocalNanos)) {
            jamming.glimpse(strength >= INTERFERENCE_ALARM ? Level.ALARM : Level.WARNING, nowLocalNanos);
        }
    }

    public void antenna(Antenna state, long nowLocalNanos) {
        antenna.report(state, nowLocalNanos);
    }

    /** From a reporter that names a fault while it lasts, and never says that the antenna is well. */
    public void antennaFault(Antenna fault, long nowLocalNanos) {
        antenna.glimpse(fault, nowLocalNanos);
    }

    public void position(Position fix, long nowLocalNanos) {
        if (fix.exists()) {
            position.report(site.judge(fix, nowLocalNanos), nowLocalNanos);
        }
    }

    public void survey(Survey state, double accuracyMetres) {
        survey = state;
        surveyAccuracyMetres = state == Survey.IDLE ? Double.NaN : accuracyMetres;
    }

    /** Another receiver has taken this one's place, and its antenna stands elsewhere. */
    public void forgetSite() {
        site = new Site();
    }

    public Health health(long nowLocalNanos) {
        return new Health(
                spoofing.state(nowLocalNanos),
                jamming.state(nowLocalNanos),
                antenna.state(nowLocalNanos),
                position.state(nowLocalNanos),
                survey,
                surveyAccuracyMetres,
                site.displacementMetres());
    }
}
