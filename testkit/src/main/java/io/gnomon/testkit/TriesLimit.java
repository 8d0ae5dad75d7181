package io.gnomon.testkit;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;

/**
 * Marks a test that tries a row of the table of limits in docs/security.md, at the limit and at ten times it. A unit test
 * with this mark runs once more in a JVM with gnomon's heap, and an integration test must put the load on a real server.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@Tag("limit")
@Timeout(value = 240, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public @interface TriesLimit {
    /** The row's first cell. */
    String value();
}
