package io.gnomon.server;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.gnomon.core.clock.ClockSnapshot;
import io.gnomon.core.clock.ClockState;
import io.gnomon.core.discipline.Interval;
import java.lang.foreign.Linker;
import java.lang.foreign.SymbolLookup;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(
                    "io.gnomon.core", "io.gnomon.linux", "io.gnomon.refclock", "io.gnomon.metrics", "io.gnomon.server");

    private static final String[] SETTINGS = {
        "io.gnomon.server.settings", "io.gnomon.server.text", "io.gnomon.server.directive"
    };
    private static final String IMPORTER = "io.gnomon.server.migrate";

    private static final String IMPURE_TYPES =
            "java\\.lang\\.(Thread|Runtime|ProcessBuilder)|java\\.io\\.(File.*|RandomAccessFile|PrintStream)|java\\.nio\\.(file|channels)\\..*"
                    + "|java\\.net\\.(.*Socket|NetworkInterface|URL.*)|java\\.time\\.(Clock|InstantSource)|java\\.security\\.SecureRandom|java\\.util\\.Timer"
                    + "|java\\.util\\.concurrent\\.(.*Executor.*|ForkJoin.*|ThreadLocalRandom|CompletableFuture|locks\\..*)";

    private static final String IMPURE_CALLS =
            "java\\.lang\\.System\\.(?!arraycopy).*|java\\.lang\\.(Strict)?Math\\.random.*|java\\.time\\.\\w+\\.now.*"
                    + "|java\\.util\\.(Splittable)?Random\\.<init>\\(\\)|java\\.util\\.UUID\\.random.*|java\\.util\\.random\\..*\\.(getDefault|of).*"
                    + "|java\\.net\\.InetAddress\\.get(ByName|AllByName|LocalHost|HostName|CanonicalHostName).*|.*\\.parallel(Stream)?\\(\\)";

    @Test
    void theModulesArrowsRunOneWay() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("core")
                .definedBy("io.gnomon.core..")
                .layer("linux")
                .definedBy("io.gnomon.linux..")
                .layer("refclock")
                .definedBy("io.gnomon.refclock..")
                .layer("metrics")
                .definedBy("io.gnomon.metrics..")
                .layer("settings")
                .definedBy(SETTINGS)
                .layer("importer")
                .definedBy(IMPORTER)
                .layer("server")
                .definedBy(resideInAnyPackage("io.gnomon.server..")
                        .and(resideOutsideOfPackages(SETTINGS))
                        .and(resideOutsideOfPackages(IMPORTER)))
                .whereLayer("settings")
                .mayOnlyAccessLayers("core")
                .whereLayer("importer")
                .mayOnlyAccessLayers("core", "settings")
                .whereLayer("core")
                .mayNotAccessAnyLayer()
                .whereLayer("linux")
                .mayNotAccessAnyLayer()
                .whereLayer("refclock")
                .mayOnlyAccessLayers("core", "linux")
                .whereLayer("metrics")
                .mayOnlyAccessLayers("core")
                .check(PRODUCT);
    }

    @Test
    void noPackagesDependOnEachOther() {
        slices().matching("io.gnomon.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void coreHasNoIoThreadsClocksOrAmbientRandomness() {
        classes()
                .that()
                .resideInAPackage("io.gnomon.core..")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        "io.gnomon.core..",
                        "java..",
                        "javax.crypto..",
                        "io.netty.buffer",
                        "io.netty.util",
                        "org.jspecify..",
                        "")
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("io.gnomon.core..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(IMPURE_TYPES)
                .orShould()
                .accessTargetWhere(DescribedPredicate.<JavaAccess<?>>describe(
                        "it reads the world",
                        access -> access.getTarget().getFullName().matches(IMPURE_CALLS)))
                .check(PRODUCT);
    }

    @Test
    void theProofKnowsNoPolicy() {
        classes()
                .that()
                .resideInAPackage("io.gnomon.core.proof")
                .should()
                .onlyDependOnClassesThat(resideInAnyPackage(
                                "io.gnomon.core",
                                "io.gnomon.core.proof",
                                "io.gnomon.core.clock",
                                "java..",
                                "org.jspecify..",
                                "")
                        .or(belongToAnyOf(Interval.class)))
                .andShould()
                .haveOnlyFinalFields()
                .check(PRODUCT);
    }

    /** A snapshot is checked by its state, so whoever makes snapshots elsewhere may not name such a state. */
    @Test
    void theProofAloneMakesACheckedSnapshot() {
        assertThat(PRODUCT.get(ClockSnapshot.class).getConstructorCallsToSelf())
                .map(call -> call.getOrigin())
                .filteredOn(maker -> maker.getOwner().getFieldAccessesFromSelf().stream()
                        .anyMatch(access -> access.getTargetOwner().isEquivalentTo(ClockState.class)
                                && ClockState.valueOf(access.getName()).isChecked()))
                .map(maker -> maker.getOwner().getSimpleName())
                .as("WarmUp's is never published")
                .containsOnly("CheckedSnapshots", "WarmUp");
    }

    @Test
    void commandsPrintThroughTheFilterThatKeepsTextFromSteeringATerminal() {
        noClasses()
                .that()
                .resideInAPackage("io.gnomon.server.cli")
                .and()
                .doNotHaveSimpleName("StandardStreams")
                .should()
                .accessField(System.class, "out")
                .orShould()
                .accessField(System.class, "err")
                .check(PRODUCT);
    }

    @Test
    void everyForeignCallIsInTheLinuxModule() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.gnomon.linux..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Linker.class, SymbolLookup.class)
                .check(PRODUCT);
    }
}
