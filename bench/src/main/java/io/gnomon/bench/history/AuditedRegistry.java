package io.gnomon.bench.history;

import io.gnomon.core.source.ForwardingFeed;
import io.gnomon.core.source.ForwardingRegistry;
import io.gnomon.core.source.Sample;
import io.gnomon.core.source.SourceFeed;
import io.gnomon.core.source.SourceOptions;
import io.gnomon.core.source.SourceRegistry;
import io.gnomon.core.source.SourceRole;

/** Passes everything on to the timekeeper, and shows each sample to the checks on the way. */
final class AuditedRegistry extends ForwardingRegistry {
    private final Assumptions assumptions;

    AuditedRegistry(SourceRegistry timekeeper, Assumptions assumptions) {
        super(timekeeper);
        this.assumptions = assumptions;
    }

    @Override
    public SourceFeed register(String name, SourceRole role, SourceOptions options) {
        return register(name, name, role, options);
    }

    @Override
    public SourceFeed register(String name, String identity, SourceRole role, SourceOptions options) {
        SourceFeed feed = timekeeper.register(name, identity, role, options);
        return new AuditedFeed(feed, assumptions.add(name, identity, role, options, feed));
    }

    private final class AuditedFeed extends ForwardingFeed {
        private final SourceRecord record;

        AuditedFeed(SourceFeed feed, SourceRecord record) {
            super(feed);
            this.record = record;
        }

        @Override
        public void offer(Sample sample, long nowLocalNanos) {
            assumptions.judge(record, sample, timekeeper.snapshot());
            super.offer(sample, nowLocalNanos);
            assumptions.review(record);
        }

        @Override
        public void withdraw(long nowLocalNanos) {
            super.withdraw(nowLocalNanos);
            assumptions.reviewIfDecided();
        }

        @Override
        protected void beforeClose() {
            assumptions.remove(record);
        }
    }
}
