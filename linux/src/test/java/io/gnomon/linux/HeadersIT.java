package io.gnomon.linux;

import static org.assertj.core.api.Assertions.assertThat;

import io.gnomon.testkit.Child;
import io.gnomon.testkit.Prerequisites;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Has the C compiler compare this module's constants with the system's headers. A constant is checked if it bears the
 * name of a macro, or is listed here. {@code -Dheaders.flags} can point the compiler at another architecture's headers.
 */
class HeadersIT {
    private static final String HEADERS = """
            errno.h fcntl.h poll.h stddef.h time.h netinet/in.h sys/epoll.h sys/file.h sys/ioctl.h sys/shm.h
            sys/socket.h sys/stat.h sys/timex.h sys/un.h linux/net_tstamp.h linux/pps.h linux/ptp_clock.h
            linux/serial.h linux/sock_diag.h sys/eventfd.h""";
    private static final String MEANINGS = """
            DatagramBatch.MESSAGE_LENGTH sizeof(struct mmsghdr)
            DatagramBatch.MSG_NAME offsetof(struct msghdr, msg_name)
            DatagramBatch.MSG_NAMELEN offsetof(struct msghdr, msg_namelen)
            DatagramBatch.MSG_IOV offsetof(struct msghdr, msg_iov)
            DatagramBatch.MSG_IOVLEN offsetof(struct msghdr, msg_iovlen)
            DatagramBatch.MSG_CONTROL offsetof(struct msghdr, msg_control)
            DatagramBatch.MSG_CONTROLLEN offsetof(struct msghdr, msg_controllen)
            DatagramBatch.MSG_FLAGS offsetof(struct msghdr, msg_flags)
            DatagramBatch.MSG_LEN offsetof(struct mmsghdr, msg_len)
            ControlMessages.CMSG_LEVEL offsetof(struct cmsghdr, cmsg_level)
            ControlMessages.CMSG_TYPE offsetof(struct cmsghdr, cmsg_type)
            ControlMessages.CMSG_DATA CMSG_LEN(0)
            ControlMessages.IPI_SPEC_DST offsetof(struct in_pktinfo, ipi_spec_dst)
            ControlMessages.IPI_ADDR offsetof(struct in_pktinfo, ipi_addr)
            ControlMessages.IPI6_IFINDEX offsetof(struct in6_pktinfo, ipi6_ifindex)
            ControlMessages.IPV4_PKTINFO_LENGTH sizeof(struct in_pktinfo)
            ControlMessages.IPV6_PKTINFO_LENGTH sizeof(struct in6_pktinfo)
            DatagramBatch.SOF_TIMESTAMPING_TX_SOFTWARE SOF_TIMESTAMPING_TX_SOFTWARE
            SocketAddresses.LENGTH sizeof(struct sockaddr_in6)
            SocketAddresses.PORT offsetof(struct sockaddr_in6, sin6_port)
            SocketAddresses.IPV4_ADDRESS offsetof(struct sockaddr_in, sin_addr)
            SocketAddresses.IPV6_ADDRESS offsetof(struct sockaddr_in6, sin6_addr)
            SocketAddresses.SCOPE offsetof(struct sockaddr_in6, sin6_scope_id)
            UdpSocket.SOCK_DGRAM_NONBLOCK_CLOEXEC SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC
            UdpSocket.SK_MEMINFO_DROPS SK_MEMINFO_DROPS
            UdpSocket.GROUP_REQUEST_LENGTH sizeof(struct group_req)
            UnixDatagramSocket.ADDRESS_BYTES sizeof(struct sockaddr_un)
            SharedMemory.STATUS_LENGTH sizeof(struct shmid_ds)
            SharedMemory.MODE offsetof(struct shmid_ds, shm_perm.mode)
            Timex.BYTES sizeof(struct timex)
            Timex.FREQUENCY offsetof(struct timex, freq)
            Timex.MAX_ERROR offsetof(struct timex, maxerror)
            Timex.ESTIMATED_ERROR offsetof(struct timex, esterror)
            Timex.STATUS offsetof(struct timex, status)
            Timex.CONSTANT offsetof(struct timex, constant)
            Timex.TIME_SECONDS offsetof(struct timex, time.tv_sec)
            Timex.TIME_FRACTION offsetof(struct timex, time.tv_usec)
            Timex.TICK offsetof(struct timex, tick)
            Descriptor.READ_WRITE O_RDWR
            PpsDevice.FETCH_BYTES sizeof(struct pps_fdata)
            PpsDevice.PARAMETERS_MODE offsetof(struct pps_kparams, mode)
            PtpClock.LARGEST_REQUEST_BYTES sizeof(struct ptp_sys_offset_extended)
            PtpClock.HEADER_BYTES offsetof(struct ptp_sys_offset_extended, ts)
            PtpClock.TIME_BYTES sizeof(struct ptp_clock_time)
            PtpPin.FUNCTION_INPUT PTP_PF_EXTTS
            PtpPin.CAPS_CHANNELS offsetof(struct ptp_clock_caps, n_ext_ts)
            PtpPin.CAPS_PINS offsetof(struct ptp_clock_caps, n_pins)
            PtpPin.PIN_INDEX offsetof(struct ptp_pin_desc, index)
            PtpPin.PIN_FUNCTION offsetof(struct ptp_pin_desc, func)
            PtpPin.PIN_CHANNEL offsetof(struct ptp_pin_desc, chan)
            PtpPin.REQUEST_FLAGS offsetof(struct ptp_extts_request, flags)
            PtpPin.EVENT_BYTES sizeof(struct ptp_extts_event)
            PtpPin.EVENT_NANOS offsetof(struct ptp_extts_event, t.nsec)
            PtpPin.EVENT_CHANNEL offsetof(struct ptp_extts_event, index)
            Descriptor.POLL_BYTES sizeof(struct pollfd)
            InterruptSignal.EFD_FLAGS EFD_CLOEXEC | EFD_NONBLOCK
            Terminal.COUNTERS_BYTES sizeof(struct serial_icounter_struct)
            Terminal.CARRIER_COUNTER offsetof(struct serial_icounter_struct, dcd)
            """;

    @Test
    void everyNumberAndLayoutIsTheSystems(@TempDir Path folder) throws Exception {
        Prerequisites.require(Libc.isSupported(), "needs Linux on x86-64 or arm64");
        Map<String, String> meanings = new HashMap<>();
        MEANINGS.lines().map(line -> line.split(" ", 2)).forEach(parts -> meanings.put(parts[0], parts[1]));
        List<String> lines = new ArrayList<>(List.of("#define _GNU_SOURCE"));
        Stream.of(HEADERS.split("\\s")).forEach(header -> lines.add("#include <" + header + ">"));
        for (Field field : staticFields()) {
            field.setAccessible(true);
            if (field.get(null) instanceof Number value) {
                String name = field.getDeclaringClass().getSimpleName() + "." + field.getName();
                String meaning = meanings.remove(name);
                lines.add(meaning == null ? "#ifdef " + field.getName() : "#if 1");
                lines.add("_Static_assert((%s) == %sL, \"%s\");"
                        .formatted(meaning == null ? field.getName() : meaning, value, name));
                lines.add("#endif");
            }
        }
        assertThat(meanings).isEmpty();
        Path source = Files.write(folder.resolve("headers.c"), lines);
        List<String> command =
                new ArrayList<>(List.of(Prerequisites.program("gcc").toString(), source.toString()));
        command.addAll(List.of(("-fsyntax-only " + System.getProperty("headers.flags", "")).split(" ")));
        assertThat(Child.run(folder, command.toArray(String[]::new))).doesNotContain("error");
    }

    private static List<Field> staticFields() throws Exception {
        Path root = Prerequisites.projectRoot().resolve("linux/src/main/java");
        List<Field> fields = new ArrayList<>();
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.toList()) {
                String name = root.relativize(file).toString().replace('/', '.');
                if (name.endsWith(".java") && !name.endsWith("package-info.java")) {
                    fields.addAll(List.of(
                            Class.forName(name.replaceFirst("\\.java$", "")).getDeclaredFields()));
                }
            }
        }
        fields.removeIf(field -> !Modifier.isStatic(field.getModifiers()));
        return fields;
    }
}
