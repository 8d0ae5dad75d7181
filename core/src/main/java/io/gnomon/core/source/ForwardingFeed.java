package io.gnomon.core.source;

import io.gnomon.core.Internal;

/** Passes every call on. A subclass overrides those that it watches. */
@Internal
public abstract class ForwardingFeed implements SourceFeed {
    private final SourceFeed feed;

    protected ForwardingFeed(SourceFeed feed) {
        this.feed = feed;
    }

    @Override
    public void offer(Sample sample, long nowLocalNanos) {
        feed.offer(sample, nowLocalNanos);
    }

    @Override
    public void withdraw(long nowLocalNanos) {
        feed.withdraw(nowLocalNanos);
    }

    @Override
    public int poll() {
        return feed.poll();
    }

    @Override
    public void onPollRequest(Runnable action) {
        feed.onPollRequest(action);
    }

    @Override
    public void onJump(Runnable action) {
        feed.onJump(action);
    }

    @Override
    public boolean isRejected() {
        return feed.isRejected();
    }

    @Override
    public boolean isOrphan() {
        return feed.isOrphan();
    }

    @Override
    public boolean isTruechimer() {
        return feed.isTruechimer();
    }

    @Override
    public SourceEstimate estimate(long nowLocalNanos) {
        return feed.estimate(nowLocalNanos);
    }

    @Override
    public void close(long nowLocalNanos) {
        beforeClose();
        feed.close(nowLocalNanos);
    }

    @Override
    public void closeInBatch(long nowLocalNanos) {
        beforeClose();
        feed.closeInBatch(nowLocalNanos);
    }

    /** Runs however the feed is closed. */
    protected void beforeClose() {}
}
