package io.gnomon.server.refclock;

import static java.util.Objects.requireNonNull;

import io.gnomon.linux.clock.HostClocks;
import io.gnomon.refclock.driver.Calibration;
import io.gnomon.refclock.driver.Driver;
import io.gnomon.refclock.ptp.Ptp4lDriver;
import io.gnomon.refclock.pulse.PulseDriver;
import io.gnomon.refclock.pulse.PulseOptions;
import io.gnomon.refclock.receiver.GpsdDriver;
import io.gnomon.refclock.receiver.GpsdOptions;
import io.gnomon.refclock.receiver.ReceiverDriver;
import io.gnomon.refclock.receiver.ReceiverOptions;
import io.gnomon.refclock.relay.PhcDriver;
import io.gnomon.refclock.relay.ShmDriver;
import io.gnomon.refclock.relay.SockDriver;
import io.gnomon.server.settings.HostPort;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a reference clock is read from. Two are equal if a running driver would serve for both. */
sealed interface Device {

    /** What the drivers need to know of this host. Both are used on the drivers' threads. */
    record Host(@Nullable Path stateDir, IntSupplier taiOffsetSeconds) {}

    String address();

    /** The files that must exist for it to work. */
    default List<Path> files() {
        return List.of();
    }

    /** Call on the thread that is going to step the driver. */
    Driver driver(Host host);

    record Receiver(ReceiverOptions options) implements Device {
        @Override
        public String address() {
            return options.device().toString();
        }

        @Override
        public List<Path> files() {
            PulseOptions pulse = options.pulse();
            return Stream.concat(Stream.of(options.device()), Stream.ofNullable(pulse == null ? null : pulse.path()))
                    .toList();
        }

        @Override
        public Driver driver(Host host) {
            return new ReceiverDriver(options, host.stateDir(), HostClocks.open());
        }
    }

    record Gpsd(GpsdOptions options) implements Device {
        @Override
        public String address() {
            String device = options.device();
            return new HostPort(options.host(), options.port()) + (device == null ? "" : ":" + device);
        }

        @Override
        public Driver driver(Host host) {
            return new GpsdDriver(options, HostClocks.open());
        }
    }

    record Pulse(PulseOptions options, Calibration calibration) implements Device {
        @Override
        public String address() {
            return options.path()
                    + (options.pin().isPresent() ? ":pin" + options.pin().getAsInt() : "");
        }

        @Override
        public List<Path> files() {
            return List.of(requireNonNull(options.path()));
        }

        @Override
        public Driver driver(Host host) {
            return new PulseDriver(options, calibration, HostClocks.open());
        }
    }

    record Shm(int unit, OptionalInt permissions, Calibration calibration) implements Device {
        Shm(int unit, Calibration calibration) {
            this(unit, OptionalInt.empty(), calibration);
        }

        @Override
        public String address() {
            return "SHM" + unit;
        }

        @Override
        public Driver driver(Host host) {
            return new ShmDriver(unit, permissions, calibration, HostClocks.open());
        }
    }

    record Sock(Path path, Calibration calibration) implements Device {
        @Override
        public String address() {
            return path.toString();
        }

        @Override
        public Driver driver(Host host) {
            return new SockDriver(path, calibration, HostClocks.open());
        }
    }

    /** A PTP clock or shared memory that holds the time of the ptp4l at this socket. */
    record Ptp(Device clock, Path socket) implements Device {
        @Override
        public String address() {
            return clock.address();
        }

        @Override
        public List<Path> files() {
            return clock.files();
        }

        @Override
        public Driver driver(Host host) {
            // The PTP clock is read as it is, since the master says how far that is from UTC.
            Device raw =
                    clock instanceof Phc phc ? new Phc(phc.path(), PhcDriver.Timescale.UTC, phc.calibration()) : clock;
            return new Ptp4lDriver(raw.driver(host), clock instanceof Phc, socket, HostClocks.open());
        }
    }

    record Phc(Path path, PhcDriver.Timescale timescale, Calibration calibration) implements Device {
        @Override
        public String address() {
            return path.toString();
        }

        @Override
        public List<Path> files() {
            return List.of(path);
        }

        @Override
        public Driver driver(Host host) {
            return new PhcDriver(
                    path, timescale, host.taiOffsetSeconds(), calibration.accuracySeconds(), HostClocks.open());
        }
    }
}
