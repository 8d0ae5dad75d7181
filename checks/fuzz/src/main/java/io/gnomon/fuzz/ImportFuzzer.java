package io.gnomon.fuzz;

import static io.gnomon.fuzz.Harness.check;

import io.gnomon.server.migrate.Translation;
import io.gnomon.server.settings.UserError;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Another daemon's configuration. Whatever is translated must pass {@code gnomon check}. */
public final class ImportFuzzer {
    private static final Path FOLDER = ConfigurationFolder.create();

    /** Short, since each setting of a file is vetted in turn. */
    private static final String[] SEEDS = {
        "server a.example iburst minpoll 4 maxpoll 20 prefer xleave port 1123 offset -0.5\nallow 10.1/16\n",
        "pool a.example maxsources 6\npeer 2001:db8::1 key 1\nkeyfile keys\n",
        "server a.example nts ntsport 4461\nntstrustedcerts chain.pem\nnosystemcert\n",
        "ntsservercert chain.pem\nntsserverkey key.pem\nntsport 4461\nntsntpserver b.example\nntsrotate 3600\nmaxntsconnections 9\n",
        "refclock PPS /dev/pps0:clear lock NMEA prefer\nrefclock SHM 0:perm=0644 refid NMEA offset 0.135 delay 0.2 noselect\n",
        "refclock PHC /dev/ptp0 poll 0 offset -37\nrefclock SOCK /run/a.sock precision 1e-7\n",
        "allow all 192.0.2\ndeny 192.0.2.128/25\nallow 2001:db8::/32\nratelimit interval 1 burst 16 leak 2\nbindaddress ::1\nport 1123\n",
        "local stratum 8 orphan\nminsources 2\nmaxdistance 3\nmaxslewrate 1000\nmaxchange 100 1 2\nbroadcast 60 192.0.2.255 123\n",
        "leapsecmode slew\nsmoothtime 400 0.001 leaponly\nleapseclist leap\nmakestep 1 3\ndriftfile drift\n",
        "include conf.d/*.conf\nconfdir conf.d\nsourcedir conf.d\nlocal\n",
        "restrict default kod limited nomodify noquery\nrestrict -4 192.0.2.0 mask 255.255.255.0 ignore\nrestrict -6 ::1 noserve notrust\nunrestrict source\n",
        "tos maxclock 11 minsane 3 orphan 9 maxdist 2\ntinker panic 50 step 0.5 stepout 300\npool a.example\nleapfile leap\nleapsmearinterval 86400\n",
        "server 127.127.28.0\nfudge 127.127.28.0 time1 0.1 refid GPS\nserver 127.127.1.0\nfudge 127.127.1.0 stratum 10\n",
        "server 127.127.20.0 mode 16\nfudge 127.127.20.0 flag1 1 flag2 1 time2 0.1\nrefclock pps unit 1 ppspath /dev/pps1\nrefclock nmea path /dev/gps0 baud 9600\n",
        "keys keys\ntrustedkey 1 (2 ... 4)\nbroadcast 224.0.1.1 key 1 ttl 2\nmanycastclient 239.1.1.1 key 2\nmanycastserver 239.1.1.1\nbroadcastclient\n",
        "interface ignore wildcard\ninterface listen 127.0.0.1\nnic drop ipv6\nlimit average 1 burst 20\ndiscard average 3 minimum 2\n",
        "binddevice eth0\nbindacqaddress 192.0.2.7\nbindacqdevice eth1\nhwtimestamp eth0 minpoll 0\nserver a.example\nlog tracking\ncmdallow 10\n",
        "makestep 1 -1\nserver 127.127.1.1\nrefclock PHC /dev/ptp0:extpps:pin=1 stratum 2\nntsratelimit interval 3\nnocerttimecheck 1\n",
        "server 127.127.20.0 mode 0x11\nserver 127.127.22.0\nserver 127.127.46.0\nserver 127.127.46.128\nstatistics loopstats\ndisable monitor\n",
        "restrict default\nrestrict 10.0.0.0/8 limited noquery\nrestrict localhost\ninterface listen eth0\ntos orphanwait 9\n",
        "nts enable cert chain.pem key key.pem ca chain.pem\nserver a.example:4461 nts\nincludefile conf.d/a.conf\n",
        "acquisitionport 1234\ndscp 46\nmaxclockerror 0.1\nlocal activate 0.5\nhwtimestamp *\ncmdport 1323\nbindcmdaddress ::\ncmddeny 10.1\n",
        "listen on *\nlisten on ::1 rtable 0\nquery from 192.0.2.7\nservers \\\na.example weight 2\nsensor *\nconstraint from 'a'\n",
        "[Time]\nNTP=a.example \\\n::2\nFallbackNTP=\nRootDistanceMaxSec=500ms\nPollIntervalMaxSec=34min 8s\n",
        "[[source]]\nmode='nts-pool'\naddress='a:1'\ncount=2\ncertificate-authority='chain.pem'\n[synchronization]\nsingle-step-panic-threshold={forward='inf',backward=1.5}\n",
        "[[server]]\nlisten='[::]:123'\nrequire-nts=true\ndenylist={filter=['10.0.0.0/8'],action='deny'}\n[[nts-ke-server]]\nlisten='[::]:4460'\ncertificate-chain-path='chain.pem'\nprivate-key-path='key.pem'\n",
    };

    private ImportFuzzer() {}

    public static void fuzzerInitialize() throws IOException {
        Harness.start(Harness.utf8(SEEDS));
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        Path file = Files.write(FOLDER.resolve("old.conf"), input);
        Translation translation;
        try {
            translation = Translation.of(file, null);
        } catch (UserError e) {
            check(String.valueOf(e.getMessage()).startsWith(file.toString()), "a refusal names the file");
            return;
        }
        var _ = ConfigurationFolder.read(
                Files.write(FOLDER.resolve("new"), translation.text().getBytes(StandardCharsets.UTF_8)));
    }
}
