# packaging/assemble lays the files out in laid_out, and defines that, gnomon_version, maintainer and today.
%define _build_name_fmt %%{NAME}-%%{VERSION}-%%{RELEASE}.%%{ARCH}.rpm
%global _binary_payload w6.gzdio
%global _build_id_links none
# The files go in as they are. The class archive holds only while the jars keep their bytes and their times.
%global debug_package %{nil}
%global __spec_install_post %{nil}
%global source_date_epoch_from_changelog 0
%global clamp_mtime_to_source_date_epoch 0
# The runtime's libraries are for gnomon alone, and nothing among the documents is run.
%global __provides_exclude_from .*
%global __requires_exclude ^lib(java|jimage|jli|jvm|net|nio)\\.so
%global __requires_exclude_from ^/usr/share/

Name: gnomon
Version: %{gnomon_version}
Release: 1
Summary: High-throughput NTP and NTS server
License: Apache-2.0 AND GPL-2.0-only WITH Classpath-exception-2.0 AND LGPL-3.0-only AND EPL-2.0 AND MIT AND BSD-2-Clause
Group: System Environment/Daemons
Packager: %{maintainer}
Requires(pre): /usr/sbin/groupadd /usr/sbin/useradd
Recommends: ca-certificates tzdata

%description
gnomon takes time from NTP servers and reference clocks and serves it at
stratum 1 or 2, with a status page and Prometheus metrics. It brings its own
Java runtime.

%package system-clock
Summary: Makes gnomon the host's time daemon
Group: System Environment/Daemons
BuildArch: noarch
Requires: gnomon = %{version}-%{release}
Requires: systemd

%description system-clock
With this package gnomon steers the system clock, in place of chrony, ntpd or
systemd-timesyncd, and timedatectl shows and switches it.

%install
mkdir -p '%{buildroot}'
cp -al '%{laid_out}/.' '%{buildroot}'

%pre
getent group gnomon >/dev/null || groupadd --system gnomon
getent passwd gnomon >/dev/null ||
  useradd --system --gid gnomon --home-dir /var/lib/gnomon --no-create-home --shell /sbin/nologin gnomon

# A scriptlet's argument is the number of versions that will remain installed.
%preun
if [ "$1" -eq 0 ] && [ -d /run/systemd/system ]; then
  systemctl --quiet disable --now gnomon.service gnomon-wait.service || :
fi

%posttrans
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload && systemctl try-restart gnomon.service || :
fi

%post system-clock
if [ "$1" -eq 1 ]; then
  systemctl --quiet enable gnomon.service || :
  if [ -d /run/systemd/system ]; then
    systemctl daemon-reload && systemctl restart gnomon.service || :
  fi
fi

%postun system-clock
if [ "$1" -eq 0 ] && [ -d /run/systemd/system ]; then
  systemctl daemon-reload && systemctl try-restart gnomon.service || :
fi

%files
%defattr(-,root,root,-)
%dir /etc/gnomon
%dir /etc/gnomon/conf.d
%dir /etc/gnomon/sources.d
%config(noreplace) /etc/gnomon/gnomon.conf
/usr/bin/gnomon
/usr/lib/gnomon
/usr/lib/NetworkManager/dispatcher.d/20-gnomon
/usr/lib/systemd/system/*.service
/usr/share/bash-completion/completions/gnomon
/usr/share/gnomon
%doc /usr/share/doc/gnomon
%doc /usr/share/man/man1/gnomon.1.gz

%files system-clock
%defattr(-,root,root,-)
/usr/lib/systemd/ntp-units.d/40-gnomon.list
/usr/lib/systemd/system/gnomon.service.d

%changelog
* %{today} %{maintainer} - %{version}-%{release}
- Package gnomon with its own Java runtime.
