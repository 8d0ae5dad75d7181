# From the project's root: docker build -f docker/Dockerfile -t gnomon .

# Needs Maven and a JDK 25.
ARG BUILD_IMAGE=maven:3-eclipse-temurin-25
# Needs glibc, libstdc++, a shell, coreutils and findutils.
ARG BASE_IMAGE=debian:stable-slim

FROM ${BUILD_IMAGE} AS build
ARG MAVEN_OPTIONS=""
COPY . /src
RUN cd /src \
 && mvn -B -q ${MAVEN_OPTIONS} -Dmaven.test.skip -Darchives=none -pl packaging -am package \
 && mv packaging/target/gnomon /gnomon

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="gnomon" org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /gnomon /opt/gnomon
COPY docker/gnomon.conf /etc/gnomon/gnomon.conf
COPY docker/gnomon-ready /opt/gnomon/bin/gnomon-ready
RUN echo 'gnomon:x:10123:10123::/var/lib/gnomon:/usr/sbin/nologin' >>/etc/passwd \
 && echo 'gnomon:x:10123:' >>/etc/group \
 && install -d -m 770 -o 10123 -g 10123 /var/lib/gnomon /var/log/gnomon /run/gnomon
# /dev/shm is writable even under a read-only root.
ENV PATH=/opt/gnomon/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    GNOMON_CONFIG=/etc/gnomon/gnomon.conf \
    NOTIFY_FILE=/dev/shm/gnomon.ready
# By number, so that Kubernetes can tell that it is not root.
USER 10123:10123
# The Debian package's folders, so that one settings file suits both, even under a read-only root.
VOLUME /var/lib/gnomon /var/log/gnomon /run/gnomon
EXPOSE 123/udp 4460/tcp 10123/tcp
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["gnomon-ready"]
ENTRYPOINT ["gnomon"]
CMD ["serve"]
