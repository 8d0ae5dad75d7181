import java.lang.classfile.Attributes;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.attribute.InnerClassInfo;
import java.lang.reflect.AccessFlag;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Prints each type in a jar that code outside its package can name, unless it or a type around it is @Internal. */
final class PublicTypes {
    private final Map<String, ClassModel> types = new HashMap<>();

    void main(String[] arguments) throws Exception {
        try (ZipFile jar = new ZipFile(Path.of(arguments[0]).toFile())) {
            for (ZipEntry entry : Collections.list(jar.entries())) {
                ClassModel type = ClassFile.of().parse(jar.getInputStream(entry).readAllBytes());
                types.put(type.thisClass().asInternalName(), type);
            }
        }
        types.keySet().stream().filter(this::isPromised).forEach(name -> System.out.println(name.replace('/', '.')));
    }

    private boolean isPromised(String name) {
        ClassModel type = types.get(name);
        // A nested type is public in its class file if it is public or protected in the source.
        if (type == null || !type.flags().has(AccessFlag.PUBLIC) || isInternal(type)) {
            return false;
        }
        Optional<InnerClassInfo> nesting = type.findAttribute(Attributes.innerClasses()).stream()
                .flatMap(attribute -> attribute.classes().stream())
                .filter(info -> info.innerClass().asInternalName().equals(name))
                .findFirst();
        return nesting.isEmpty()
                || nesting.get()
                        .outerClass()
                        .filter(outer -> isPromised(outer.asInternalName()))
                        .isPresent();
    }

    private static boolean isInternal(ClassModel type) {
        return type.findAttribute(Attributes.runtimeInvisibleAnnotations()).stream()
                .flatMap(attribute -> attribute.annotations().stream())
                .anyMatch(annotation -> annotation.className().stringValue().matches("Lio/gnomon/\\w+/Internal;"));
    }
}
