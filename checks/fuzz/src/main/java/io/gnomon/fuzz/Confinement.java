package io.gnomon.fuzz;

import com.code_intelligence.jazzer.api.HookType;
import com.code_intelligence.jazzer.api.Jazzer;
import com.code_intelligence.jazzer.api.MethodHook;
import java.lang.invoke.MethodHandle;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Jazzer's hooks into gnomon's calls. Fuzzed text names files and hosts, and must reach none that is real. */
public final class Confinement {
    /** A folder that checks/fuzz/run makes for each run. */
    private static final Path SCRATCH =
            Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath().normalize();

    private Confinement() {}

    /** Whatever lies outside the scratch folder seems not to exist. */
    @MethodHook(type = HookType.REPLACE, targetClassName = "java.nio.file.Files", targetMethod = "newInputStream")
    @MethodHook(type = HookType.REPLACE, targetClassName = "java.nio.file.Files", targetMethod = "newDirectoryStream")
    public static Object open(MethodHandle method, Object self, Object[] arguments, int hookId) throws Throwable {
        Path path = (Path) arguments[0];
        if (!path.toAbsolutePath().normalize().startsWith(SCRATCH)) {
            throw new NoSuchFileException(path.toString());
        }
        return method.asFixedArity().invokeWithArguments(arguments);
    }

    @MethodHook(type = HookType.BEFORE, targetClassName = "java.net.InetAddress", targetMethod = "getByName")
    @MethodHook(type = HookType.BEFORE, targetClassName = "java.net.InetAddress", targetMethod = "getAllByName")
    public static void resolve(MethodHandle method, Object self, Object[] arguments, int hookId) {
        Jazzer.reportFindingFromHook(new AssertionError("a parser looks up the name " + arguments[0]));
    }
}
